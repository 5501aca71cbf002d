"""One way in for every instance."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mofuzzy.errors import InputError, suggest
from mofuzzy.files import read_json
from mofuzzy.fuzzy import Triangular
from mofuzzy.problems.generator import SHAPES, generate
from mofuzzy.problems.instance import Instance, Places


def load(source: Any, *, decimal: str | None = None, encoding: str | None = None) -> Instance:
    """An instance from a built-in name, a CSV folder, a JSON file or a mapping of lists of rows."""
    if isinstance(source, Instance):
        return source
    if isinstance(source, Mapping):
        return _build("tables", source)
    if (named := re.fullmatch(r"(I\d+)(?:-seed(\d+))?", str(source))) and named[1] in SHAPES:
        return generate(named[1], int(named[2]) if named[2] else None)
    path = Path(__file__).with_name("data") / source if source == "south-khorasan" else Path(source)
    if not path.exists():
        raise InputError(
            f"No file or built-in instance {source!r}. {suggest(source, ['south-khorasan', *SHAPES])}"
        )
    if path.is_dir():
        return _build(
            path.name, {f.stem: list(csv.DictReader(f.read_text().splitlines())) for f in path.glob("*.csv")}
        )
    return _build(path.stem, read_json(path))


def _build(name: str, tables: Mapping[str, Any]) -> Instance:
    def labels(table: str, column: str) -> list[str]:
        return list(dict.fromkeys(str(row[column]) for row in tables[table]))

    centres = labels("setup", "centre")
    axes = {
        "period": labels("periods", "period"),
        "commodity": labels("commodities", "commodity"),
        "area": labels("demand", "area"),
        "centre": centres,
        "from": centres,
        "to": centres,
        "kind": ["transport", "transfer"],
    }

    def fill(table: str, *columns: str) -> np.ndarray:
        values = np.full([*(len(axes[c]) for c in columns), 3], np.nan)
        for row in tables.get(table, []):
            index = tuple(axes[c].index(str(row[c])) if c in row else slice(None) for c in columns)
            values[index] = [float(row.get(c, row.get("value"))) for c in ("low", "mode", "high")]
        return values

    def fuzzy(values: np.ndarray) -> Triangular:
        return Triangular(*np.moveaxis(np.nan_to_num(values), -1, 0))

    points = {row["name"]: (float(row["lon"]), float(row["lat"])) for row in tables.get("places", [])}

    def costs(table: str, start: str, end: str) -> Triangular:
        if table in tables:
            return fuzzy(fill(table, "period", "commodity", start, end))
        a, b = (np.radians([points[n] for n in axes[c]]) for c in (start, end))
        half = np.sin((a[:, None] - b) / 2) ** 2
        km = (
            2
            * 6371.0088
            * np.arcsin(np.sqrt(half[..., 1] + np.cos(a[:, None, 1]) * np.cos(b[:, 1]) * half[..., 0]))
        )
        return fuzzy(
            fill("rates", "kind", "commodity")[axes["kind"].index(table)][None, :, None, None]
            * km.round(6)[..., None]
        )

    setup = fill("setup", "period", "centre")
    return Instance(
        name,
        tuple(int(p) if p.isdigit() else p for p in axes["period"]),
        tuple(axes["commodity"]),
        tuple(centres),
        tuple(axes["area"]),
        np.array([int(row["max_open"]) for row in tables["periods"]]),
        np.array([float(row["penalty"]) for row in tables["commodities"]]),
        ~np.isnan(setup[..., 0]),
        fuzzy(setup),
        fuzzy(fill("stock", "period", "commodity", "centre")),
        fuzzy(fill("demand", "period", "commodity", "area")),
        costs("transport", "centre", "area"),
        costs("transfer", "from", "to"),
        Places(points, True) if points else None,
    )
