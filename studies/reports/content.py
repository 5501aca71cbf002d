"""What a report holds, whichever command wrote the folder. All text is plain: the template escapes it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from mofuzzy.tabular import Table


@dataclass(frozen=True)
class Picture:
    """A figure, its file name in figures/ and its caption. It is drawn when needed, as a study has many."""

    name: str
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Gallery:
    """Pictures under a heading."""

    title: str
    pictures: list[Picture]
    folded: bool = False


@dataclass(frozen=True, kw_only=True)
class Page:
    """The parts of a report, in their order."""

    title: str
    findings: list[str]
    cautions: list[str]
    tables: dict[str, Table]  # by heading
    views: list[dict[str, Any]]  # for the interactive front, one per instance
    galleries: list[Gallery]
    repeat: list[tuple[str, str]]  # each a sentence, and the command or file that it introduces
    versions: dict[str, str]


def shown(number: float) -> str:
    """A value of an objective, with no exponent for a large cost."""
    return f"{number:,.0f}" if abs(number) >= 10_000 else f"{number:.5g}"


def listed(parts: list[str]) -> str:
    """The parts as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 run" or "1,200 runs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
