"""Eq. 17 as printed against its corrected spreads: what each form makes of the best plan, and of the GA."""

from pathlib import Path
from statistics import mean

import pandas as pd

from mofuzzy.studies import Study, run_study
from mofuzzy.studies.scripts import publish, run_script
from mofuzzy.tabular import Table

METHODS = ["ga", "lagrangian"]


def main(out: Path, quick: bool, jobs: int) -> bool:
    instances = ["south-khorasan"] if quick else ["south-khorasan", "I1", "I4", "I9"]
    seeds, evaluations = (1, 300) if quick else (3, 30_000)
    rows = []
    for spreads in ("corrected", "printed"):
        study = Study(instances, METHODS, seeds, evaluations, spreads=spreads)
        results = run_study(study, out / spreads, jobs=jobs)
        if not results.complete:
            return False
        for (instance, method), runs in results.runs.groupby(["instance", "method"], sort=False):
            plans = [results.result(instance, method, seed).plan for seed in results.seeds]
            shipped = mean(100 * plan.shipments.sum() / plan.instance.whole_stock.sum() for plan in plans)
            means = runs[["lambda", "lambda_bound", "f12", "f2"]].mean()
            rows.append([instance, spreads, method, *means, shipped])
    columns = ["instance", "spreads", "method", "λ", "bound", "f12", "f2", "stock shipped %"]
    frame = pd.DataFrame(rows, columns=columns).sort_values("instance", kind="stable")
    caption = (
        f"Both forms of spreads. The GA's rows are means of {seeds} runs of {evaluations:,} evaluations."
    )
    note = "Each form has its own extremes, so λ compares methods within a form; f12 and f2 compare forms."
    formats = dict(zip(columns[3:], [".4f", ".4f", ".0f", ".3f", ".1f"], strict=True))
    publish(Table(frame, caption, formats, notes=(note,)), out, "spreads")
    return True


if __name__ == "__main__":
    run_script(main)
