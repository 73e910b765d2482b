"""CI runs no benchmark or trial, so a move in the source would break them unnoticed."""

import ast
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest

HERE = Path(__file__).parent
SCRIPTS = [path for folder in ("benchmarks", "support") for path in (HERE / folder).rglob("*.py")]


def imported(path):
    text = path.read_text(encoding="utf-8")
    # Scripts for a child process, and modules to run with -m, stand in strings.
    yield from re.findall(r"\bemgvoice\.(?:app|drivers|dsp|models)[\w.]*\w", text)
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)


def test_all_that_they_import_from_the_project_exists():
    own = "emgvoice.", "benchmarks.", "support."
    names = {name for path in SCRIPTS for name in imported(path) if name.startswith(own)}
    assert len(names) > 100
    for name in sorted(names):
        try:
            resolve_name(name)
        except (ImportError, AttributeError):
            pytest.fail(f"{name} is imported, and does not exist.")
