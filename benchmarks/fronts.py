"""How close the two encodings come to the true front, and what each part of the priced one is worth."""

from contextlib import nullcontext
from functools import cache
from unittest.mock import patch

import numpy as np
from common import header, row, run_parts

from mofuzzy import hypervolume
from mofuzzy.operators import PricedSampling
from mofuzzy.problems import PricedProblem
from mofuzzy.studies import reference_front, solve

EVALUATIONS = 45_000
reference = cache(reference_front)


def median_regret(name, method, quick, seeds=5, **parameters):
    """The median over seeds of the mean regret and of the worst."""
    budget = {"evaluations": 300 if quick else EVALUATIONS, **parameters}
    regrets = np.array(
        [
            reference(name).regret(solve(name, method, seed=s + 1, **budget))
            for s in range(1 if quick else seeds)
        ]
    )
    return f"{np.median(regrets.mean(axis=1)):.3f} / {np.median(regrets.max(axis=1)):.3f}"


def regret(quick):
    """Proven regret, mean / worst, after 45,000 evaluations: the median of five seeds."""
    header("Instance", "`nsga2`", "`nsga2-priced`", "The reference's own plans")
    for name in ["south-khorasan"] if quick else ["I4", "I8", "I9", "I4-seed301", "I8-seed302", "I9-seed303"]:
        own = reference(name).regret(reference(name).objectives)
        fronts = (median_regret(name, method, quick) for method in ("nsga2", "nsga2-priced"))
        row(name, *fronts, f"{own.mean():.3f} / {own.max():.3f}")


def equal_time(quick):
    """Hypervolume after 60 s, seed 1."""
    header("Instance", "`nsga2`", "`nsga2-priced`", "Ratio", "Evaluations")
    for name in ["south-khorasan"] if quick else ["I16", "I25"]:
        runs = [solve(name, method, seconds=0.1 if quick else 60) for method in ("nsga2", "nsga2-priced")]
        paper, priced = (hypervolume(run.front_memberships()) for run in runs)
        row(
            name,
            f"{paper:.3f}",
            f"{priced:.3f}",
            f"{priced / paper:.2f}",
            " and ".join(f"{r.evaluations:,}" for r in runs),
        )


def compromise(quick):
    """The gap of `ga-priced` to the bound of `lagrangian`, over seeds 1 to 3."""
    names = ["south-khorasan"] if quick else [f"I{number}" for number in range(1, 10)]
    gaps = []
    for name in names:
        bound = solve(name).lambda_bound
        gaps.append(
            [
                solve(name, "ga-priced", seed=s, evaluations=300 if quick else None).gap_to(bound)
                for s in (1, 2, 3)
            ]
        )
    header("Gap", *names)
    for label, statistic in (("Median", np.median), ("Worst", np.max)):
        row(label, *(f"{statistic(gap):.2%}" for gap in gaps))


def without(part):
    whole = PricedProblem.pricing.func
    return patch.object(
        PricedProblem, "pricing", property(cache(lambda problem: whole(problem)._replace(**{part: False})))
    )


def ablation(quick):
    """Proven regret of `nsga2-priced`, mean / worst, with one part changed: the median of three seeds."""
    names = ["south-khorasan"] if quick else ["I4", "I8"]
    variants = {
        "Everything": (nullcontext(), {}),
        "No guided moves of centres": (patch("mofuzzy.operators.priced.relocate"), {}),
        "No random moves of centres": (patch("mofuzzy.operators.priced.RANDOM_SHARE", 0), {}),
        "Hand-overs chosen before the flow": (without("priced_handovers"), {}),
        "The same fairness effort in every period": (without("cheapest_floors"), {}),
        "No crossover": (nullcontext(), {"crossover_rate": 0}),
    }
    header("Variant", *names)
    for label, (change, parameters) in variants.items():
        with change:
            row(label, *(median_regret(name, "nsga2-priced", quick, 3, **parameters) for name in names))
    row(
        "No evolution: sampling alone",
        *(median_regret(n, sample, quick, 3, encoding="priced") for n in names),
    )


def sample(problem, seed):
    rng = np.random.default_rng(seed)
    while True:
        problem.evaluate(PricedSampling()(problem, 150, random_state=rng).get("X"))


if __name__ == "__main__":
    run_parts(__doc__, regret, equal_time, compromise, ablation)
