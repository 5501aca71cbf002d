"""The South Khorasan case study: the paper's Tables 12 to 14 beside our plans, in thousands of units."""

from pathlib import Path

import numpy as np
import pandas as pd

from mofuzzy.problems import Plan
from mofuzzy.studies import Study, run_study
from mofuzzy.studies.scripts import publish, run_script
from mofuzzy.tabular import Table

# Barzinpour et al. (2014), doi:10.1155/2014/239868, CC BY. By period and centre: the shipments of each
# commodity to AREAS (Tables 12 and 13), and the stock of each commodity (Table 14).
AREAS = ["Ferdows", "Boshruyeh", "Darmiyan", "Sarayan", "Sarbisheh", "Nehbandan", "Zirkoh", "Qaen", "Birjand"]
SHIPPED = {
    (1, "Birjand"): ([0, 0, 25, 8, 20, 27, 20, 0, 31], [0, 0, 57, 47, 46, 43, 13, 0, 76]),
    (1, "Qaen"): ([21, 26, 0, 11, 0, 0, 0, 23, 0], [54, 53, 17, 23, 0, 0, 42, 63, 0]),
    (2, "Birjand"): ([0, 0, 32, 32, 27, 42, 0, 0, 46], [0, 0, 105, 55, 72, 68, 0, 0, 103]),
    (2, "Qaen"): ([32, 40, 0, 0, 0, 0, 25, 27, 0], [77, 76, 0, 22, 0, 0, 71, 75, 0]),
    (3, "Birjand"): ([0, 0, 46, 23, 23, 34, 22, 0, 53], [0, 0, 52, 29, 42, 49, 30, 0, 80]),
    (3, "Qaen"): ([38, 38, 0, 7, 0, 0, 13, 45, 0], [61, 58, 0, 22, 0, 0, 24, 59, 0]),
}
STOCK = {
    (1, "Birjand"): ((128, 130, 134), (274, 280, 291)),
    (1, "Qaen"): ((73, 80, 89), (240, 248, 269)),
    (2, "Birjand"): ((175, 180, 182), (389, 400, 419)),
    (2, "Qaen"): ((114, 125, 134), (294, 322, 347)),
    (3, "Birjand"): ((192, 200, 212), (270, 280, 296)),
    (3, "Qaen"): ((110, 121, 133), (206, 223, 248)),
}
PLANS = {"f12, f2": ["f12", "f2"], "all four": None}
CAVEAT = "The paper gives no transport costs. Ours are assumed, so other centres and routes may be best."


def shipments(plans: dict[str, Plan], commodity: int) -> pd.DataFrame:
    rows = [[period, "paper", centre, *units[commodity]] for (period, centre), units in SHIPPED.items()]
    for label, plan in plans.items():
        data = plan.instance
        for t, i in np.argwhere(plan.open):
            units = plan.shipments[t, commodity, i, [data.areas.index(area) for area in AREAS]] / 1000
            rows.append([data.periods[t], label, data.centres[i], *units])
    frame = pd.DataFrame(rows, columns=["period", "plan", "centre", *AREAS])
    return frame.assign(total=frame[AREAS].sum(axis=1)).sort_values("period", kind="stable")


def stock(plans: dict[str, Plan]) -> pd.DataFrame:
    rows = [[period, "paper", centre, *map(str, held)] for (period, centre), held in STOCK.items()]
    for label, plan in plans.items():
        data = plan.instance
        for t, i in np.argwhere(plan.open):
            gathered = (plan.handover[t] == i) | (np.arange(len(data.centres)) == i)
            held = (np.array(data.stock[t].corners) * gathered).sum(axis=2).T / 1000
            rows.append(
                [data.periods[t], label, data.centres[i], *("({:g}, {:g}, {:g})".format(*h) for h in held)]
            )
    frame = pd.DataFrame(rows, columns=["period", "plan", "centre", "commodity 1", "commodity 2"])
    return frame.sort_values("period", kind="stable")


def main(out: Path, quick: bool, jobs: int) -> bool:
    results = {}
    for label, objectives in list(PLANS.items())[: 1 if quick else None]:
        study = Study(["south-khorasan"], ["exact"], seeds=1, objectives=objectives)
        stored = run_study(study, out / "-".join(objectives or ["all"]), jobs=jobs)
        if not stored.complete:
            return False
        results[label] = stored.result("south-khorasan", "exact", 1)
    plans = {label: result.plan for label, result in results.items()}
    for commodity in (0, 1):
        caption = f"Commodity {commodity + 1} shipped, in thousands: Table {12 + commodity} and our plans."
        formats = dict.fromkeys([*AREAS, "total"], ".0f")
        table = Table(shipments(plans, commodity), caption, formats, notes=(CAVEAT,))
        publish(table, out, f"table{12 + commodity}")
    caption = "Stock arriving at or handed to each open centre, in thousands: Table 14 and our plans."
    publish(Table(stock(plans), caption, notes=(CAVEAT,)), out, "table14")
    rows = [
        {"plan": label, "λ": r.lambda_, "bound": r.lambda_bound, **r.objectives}
        for label, r in results.items()
    ]
    formats = dict.fromkeys(["λ", "bound", "f2"], ".5f") | dict.fromkeys(["f11", "f12", "f13"], ".0f")
    publish(
        Table(pd.DataFrame(rows), "Our plans for the case study, solved exactly.", formats), out, "case-study"
    )
    return True


if __name__ == "__main__":
    run_script(main)
