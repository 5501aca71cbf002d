"""Output folders. Each lists what we wrote in it, so that nothing else is ever replaced."""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mofuzzy.errors import InputError
from mofuzzy.files import read_json, write_json

FORMAT = 1
MANIFEST = "mofuzzy.json"
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)  # devices on Windows


def claim(folder: str | os.PathLike[str], kind: str, names: Iterable[str]) -> Path:
    """Make the folder and record the top-level `names` as ours, unless one of them is someone else's."""
    path, names = Path(folder), list(names)
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. Give a folder to write into.")
    manifest = _manifest(path) or {"format": FORMAT, "kind": kind, "names": []}
    if manifest["kind"] != kind:
        raise InputError(f"{path} holds the output of `{manifest['kind']}`. Give `{kind}` another folder.")
    new = [name for name in dict.fromkeys(names) if name not in manifest["names"]]
    if taken := [name for name in new if os.path.lexists(path / name)]:
        raise InputError(
            f"{path} already has {', '.join(taken)}, which mofuzzy did not write. Give another folder."
        )
    if new or not (path / MANIFEST).exists():
        write_json(path / MANIFEST, manifest | {"names": manifest["names"] + new})
    return path


def kind_of(folder: str | os.PathLike[str]) -> str:
    """The command that wrote a folder."""
    if (manifest := _manifest(Path(folder))) is None:
        raise InputError(
            f"{folder} has no {MANIFEST}. Give a folder that compare, solve, tune or study wrote."
        )
    return manifest["kind"]


def require_format(path: Path, stored: Any) -> None:
    """Refuse a stored file of a format that this release does not know."""
    found = stored.get("format") if isinstance(stored, dict) else None
    if found is None:
        raise InputError(f"{path} has no format number, so mofuzzy did not write it. Give another path.")
    if found != FORMAT:
        raise InputError(f"{path} has format {found!r}, and this release reads {FORMAT}. Upgrade mofuzzy.")


def file_name(text: str) -> str:
    """A portable file name for a user's text. Different texts get different names, in any letter case."""
    if re.fullmatch(r"I\d+[a-z0-9-]{0,40}|(?!i\d)[a-z0-9][a-z0-9_-]{0,49}", text) and not _RESERVED.fullmatch(
        text
    ):
        return text
    readable = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:40] or "name"
    return f"{readable}~{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:8]}"


def _manifest(folder: Path) -> dict[str, Any] | None:
    path = folder / MANIFEST
    if not path.is_file():
        return None
    require_format(path, manifest := read_json(path))
    if not isinstance(manifest.get("kind"), str) or not isinstance(manifest.get("names"), list):
        raise InputError(f"{path} is damaged. Restore it, or give another folder.")
    return manifest
