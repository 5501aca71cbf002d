"""What is installed, and which way imports go."""

import ast
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = ("mofuzzy", "problems", "operators", "studies")


def sources(folder):
    return [file for file in (ROOT / folder).rglob("*") if file.is_file() and "__pycache__" not in file.parts]


def imported_layers(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = getattr(node, "module", None)
            for alias in node.names:
                first, second, *_ = (
                    f"{module}.{alias.name}".split(".") if module else [*alias.name.split("."), ""]
                )
                if first == "mofuzzy" and second in FOLDERS:
                    yield FOLDERS.index(second)


def test_each_folder_imports_only_from_those_before_it():
    for layer, folder in enumerate(FOLDERS):
        reached = {
            file: max(imported_layers(file), default=0) for file in sources(folder) if file.suffix == ".py"
        }
        assert max(reached.values()) == layer, [file for file in reached if reached[file] > layer]


def test_the_wheel_lacks_no_file_and_runs_beside_a_users_own_modules(tmp_path):
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, tmp_path / "source" / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path / "source")
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        tmp_path / "source",
    ]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(tmp_path / "site")
    relative = (file.relative_to(ROOT).as_posix() for folder in FOLDERS for file in sources(folder))
    assert packed == {"mofuzzy/" + name.removeprefix("mofuzzy/") for name in relative}

    for name in FOLDERS[1:]:
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the user has one of these')")
    code = "import mofuzzy.operators.paper as p, mofuzzy.studies.cli as c; print(p.__file__); "
    code += "c.main(['check', 'south-khorasan'])"
    # Started in a checkout, Python finds ./mofuzzy first, and must still find the rest.
    for place, origin in ((tmp_path, "site"), (tmp_path / "source", "source")):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        ran = subprocess.run(
            [sys.executable, "-c", code], cwd=place, env=environment, capture_output=True, text=True
        )
        assert ran.stdout.startswith(str(tmp_path / origin)), ran.stderr
        assert "south-khorasan is valid" in ran.stdout
