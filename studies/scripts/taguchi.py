"""The paper's tuning (Table 6): the L9 array for GA and SA on Table 5's shapes, I4's and I11's."""

from pathlib import Path

import pandas as pd

from mofuzzy.studies import tune
from mofuzzy.studies.scripts import publish, run_script
from mofuzzy.tabular import Table

# Tables 7 and 8 of Barzinpour et al. (2014), in the order of Tables 1 and 2.
PAPER = {
    ("ga", "I4"): [150, 600, 0.8, 0.02],
    ("sa", "I4"): [0.95, 60, 1e-5, 1e6],
    ("ga", "I11"): [220, 1000, 0.9, 0.02],
    ("sa", "I11"): [0.98, 100, 1e-5, 1e6],
}
SEEDS = 3
QUICK_LEVELS = {
    "population": [4, 6, 8],
    "generations": [2, 3, 4],
    "crossover_rate": [0.7, 0.75, 0.8],
    "mutation_rate": [0.01, 0.02, 0.05],
}


def main(out: Path, quick: bool, jobs: int) -> bool:
    frames, notes = [], []
    for (method, shape), papers in list(PAPER.items())[: 1 if quick else None]:
        instance, levels = ("south-khorasan", QUICK_LEVELS) if quick else (shape, None)
        tuning = tune(instance, method, out / f"{method}-{instance}", levels=levels, seeds=SEEDS, jobs=jobs)
        if tuning.chosen is None:
            return False
        effects = tuning.tables["effects"]
        choices = {name: f"{value:g}" for name, value in zip(tuning.chosen, papers, strict=True)}
        frame = effects.frame.assign(paper=effects.frame["parameter"].map(choices))
        frames.append(pd.DataFrame({"method": method, "instance": instance, **frame}))
        notes.append(f"{method} on {instance}: {effects.notes[-1]}")
    caption = f"Main effects in the L9 array with {SEEDS} seeds, our best level, and the paper's choice."
    table = Table(pd.concat(frames), caption, effects.formats, notes=tuple(notes))
    publish(table, out, "table6")
    return True


if __name__ == "__main__":
    run_script(main)
