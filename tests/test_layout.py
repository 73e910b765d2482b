import ast
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "app": {"app", "assets", "drivers", "models", "dsp"},
    "drivers": {"drivers", "dsp"},
    "models": {"models", "dsp"},
    "dsp": {"dsp"},
    "assets": set(),
}
HOMES = {
    "PyQt6": "app/gui/",
    "pyqtgraph": "app/gui/",
    "torch": "models/training/",
    "onnx": "models/training/",
    "pysptk": "dsp/speech/analysis.py",
    "pyworld": "dsp/speech/analysis.py",
}
SOURCES = [path.relative_to(ROOT) for top in MAY_IMPORT for path in (ROOT / top).rglob("*.py")]


def imports(path):
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("top", MAY_IMPORT)
def test_imports_point_one_way(top):
    for path in (path for path in SOURCES if path.parts[0] == top):
        for library, *inside in imports(path):
            assert library != "emgvoice" or inside[0] in MAY_IMPORT[top], path
            assert path.as_posix().startswith(HOMES.get(library, "")), path


def test_every_folder_is_installed_under_emgvoice():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {".".join(("emgvoice", *path.parent.parts)) for path in SOURCES}
