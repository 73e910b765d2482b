"""CI runs no benchmark or trial, so a move in the source would break them unnoticed."""

import ast
from pathlib import Path
from pkgutil import resolve_name

import pytest

HERE = Path(__file__).parent
SCRIPTS = [path for folder in ("benchmarks", "support") for path in (HERE / folder).rglob("*.py")]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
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
