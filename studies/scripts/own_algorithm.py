"""An algorithm of your own, a (1 + k) hill climber, against the paper's GA and SA at an equal budget."""

from pathlib import Path

import numpy as np
from pymoo.core.population import Population

from mofuzzy import Tracked
from mofuzzy.operators import PaperMutation, PaperSampling
from mofuzzy.studies import Study, run_study
from mofuzzy.studies.scripts import publish, run_script


def climb(problem: Tracked, seed: int, neighbours: int = 20) -> None:
    """Move to the best of some neighbours while that is no worse. The budget ends the loop."""
    rng, mutation = np.random.default_rng(seed), PaperMutation(prob=1)
    genomes = PaperSampling()(problem, neighbours, random_state=rng).get("X")
    current, score = genomes[0], -np.inf
    while True:
        scores = problem.memberships.of(problem.evaluate(genomes)).min(axis=1)
        if scores.max() >= score:
            current, score = genomes[scores.argmax()], scores.max()
        copies = Population.new(X=np.tile(current, (neighbours, 1)))
        genomes = mutation(problem, copies, random_state=rng).get("X")


def main(out: Path, quick: bool, jobs: int) -> bool:
    study = Study(
        ["south-khorasan"] if quick else ["I1", "I4", "I9"],
        [climb, "ga", "sa"],
        seeds=2 if quick else 10,
        evaluations=300 if quick else 10_000,
    )
    results = run_study(study, out, jobs=jobs)
    if not results.complete:
        return False
    for name in ("lambda", "tests"):
        publish(results.tables[name], out, f"own-algorithm-{name}")
    return True


if __name__ == "__main__":
    run_script(main)
