"""The paper's Table 9: its GA and SA, with its settings, on all 25 shapes, against a proven bound."""

from pathlib import Path

import pandas as pd

from mofuzzy.studies import Study, run_study
from mofuzzy.studies.scripts import publish, run_script
from mofuzzy.tabular import Table

COLUMNS = {
    "lagrangian": ["best", "bound"],
    "sa": ["mean", "deviation", "best", "seconds", "best error %"],
    "ga": ["mean", "deviation", "best", "seconds", "best error %"],
}
SMALL, LARGE = [f"I{n}" for n in range(1, 9)], [f"I{n}" for n in range(9, 26)]


def main(out: Path, quick: bool, jobs: int) -> bool:
    methods = ["ga", "sa", "lagrangian"]  # PRAS and PRBS are relative to the first search
    study = Study(SMALL + LARGE, methods, seeds=10)
    if quick:
        study = Study(["south-khorasan"], methods, seeds=2, evaluations=300)
    results = run_study(study, out, jobs=jobs)
    if not results.complete:
        return False
    long = results.tables["lambda"]
    by_method = dict(list(long.frame.set_index("instance").groupby("method")))
    wide = pd.DataFrame({f"{m} {name}": by_method[m][name] for m, names in COLUMNS.items() for name in names})
    wide[["PRAS %", "PRBS %"]] = by_method["sa"][["PRAS %", "PRBS %"]]
    for label, instances in (("small", SMALL), ("large", LARGE)) if not quick else ():
        wide.loc[f"{label}, mean"] = wide.loc[instances].mean()
    formats = {name: ".2f" if name.endswith(("%", "seconds")) else ".4f" for name in wide.columns}
    bold = frozenset(
        (row, f"{method} {name}")
        for name in ("mean", "best")
        for method, other in (("ga", "sa"), ("sa", "ga"))
        for row, ahead in enumerate(wide[f"{method} {name}"].round(4) >= wide[f"{other} {name}"].round(4))
        if ahead
    )
    caption = (
        f"{long.caption} {len(results.seeds)} seeds. The best λ lies between lagrangian's and its bound."
    )
    publish(Table(wide.reset_index(), caption, formats, bold, long.notes), out, "table9")

    tests = results.tables["tests"]
    frame = tests.frame.query("measure == 'λ' and second == 'sa'").drop(columns="measure")
    publish(Table(frame, tests.caption, tests.formats), out, "table9-tests")
    publish(results.tables["rank-tests"], out, "table9-across")
    return True


if __name__ == "__main__":
    run_script(main)
