"""Methods that maximise λ against methods that keep a front, at equal budgets."""

from pathlib import Path

from mofuzzy.studies import Study, run_study
from mofuzzy.studies.scripts import publish, run_script

NAMES = [
    "ga",
    "sa",
    "sa-scaled",
    "nsga2",
    "random",
    "ga-priced",
    "nsga2-priced",
    "nsga3-priced",
    "lagrangian",
]
METHODS = {name: name for name in NAMES} | {"sa-scaled": "sa"}
PARAMETERS = {"sa-scaled": {"scale_temperatures": True}}


def main(out: Path, quick: bool, jobs: int) -> bool:
    study = Study(
        ["south-khorasan"] if quick else ["I4", "I9"],
        METHODS,
        seeds=1 if quick else 10,
        evaluations=300 if quick else 10_000,
        parameters=PARAMETERS,
        reference=True,
    )
    results = run_study(study, out, jobs=jobs)
    if not results.complete:
        return False
    for name in ("lambda", "indicators", "dominance", "tests"):
        publish(results.tables[name], out, f"fronts-{name}")
    return True


if __name__ == "__main__":
    run_script(main)
