"""The shape of the source. Its layers are import-linter's, in `pyproject.toml`."""

import ast
import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TOPS = ("app", "drivers", "dsp", "models")
SOURCES = [
    path.relative_to(ROOT) for top in (*TOPS, "assets") for path in (ROOT / top).rglob("*.py")
]
FILLERS = {
    "a",
    "an",
    "and",
    "for",
    "in",
    "is",
    "it",
    "its",
    "of",
    "on",
    "one",
    "or",
    "the",
    "this",
    "to",
}


def trees(top):
    for path in (path for path in SOURCES if path.parts[0] == top):
        yield path, ast.parse((ROOT / path).read_text(encoding="utf-8"))


def public(parent):
    """Classes, functions, methods and properties."""
    for node in parent.body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef) and not node.name.startswith("_"):
            yield node
            yield from public(node) if isinstance(node, ast.ClassDef) else ()


def says_more_than_its_name(node):
    def stems(text):
        words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", text)
        return {word.lower().rstrip("s") for word in words if word.lower() not in FILLERS}

    return len(stems(ast.get_docstring(node) or "") - stems(node.name)) >= 2


@pytest.mark.parametrize("top", TOPS)
def test_four_in_five_public_names_have_a_docstring_that_adds_to_them(top):
    every = [(path, node) for path, tree in trees(top) for node in public(tree)]
    bare = [f"{path}: {node.name}" for path, node in every if not says_more_than_its_name(node)]
    assert len(bare) <= 0.2 * len(every), "\n".join([f"{len(bare)} of {len(every)}", *bare])


@pytest.mark.parametrize("top", TOPS)
def test_constants_stand_one_a_line(top):
    """Only a `range` may be unpacked, to number some columns."""
    shared = [
        f"{path}:{node.lineno}"
        for path, tree in trees(top)
        for parent in (tree, *(each for each in tree.body if isinstance(each, ast.ClassDef)))
        for node in parent.body
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple)
        if not ast.unparse(node.value).startswith("range(")
    ]
    assert not shared, "\n".join(shared)


def test_no_folder_has_over_a_dozen_modules():
    folders = [path.parent for path in SOURCES if path.name != "__init__.py"]
    assert {folder for folder in folders if folders.count(folder) > 12} == set()


def test_every_folder_is_installed_under_emgvoice():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {".".join(("emgvoice", *path.parent.parts)) for path in SOURCES}
