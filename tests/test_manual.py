"""The manual's commands and links. `support.manual` also runs the commands."""

import importlib.util
import re
import shlex

import pytest

from emgvoice.app.cli.parser import build_parser
from support.manual import PAGES, ROOT, examples


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_parse_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for line in (line for block in examples(page) for line in block):
        if line.startswith("emgvoice "):
            build_parser().parse_args(shlex.split(line.removesuffix("&").partition(" > ")[0])[1:])
    for module in re.findall(r"-m ((?:support|benchmarks)[\w.]*\w)\b(?!…)", text):
        assert importlib.util.find_spec(module), module
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_paths_that_it_names_exist(page):
    text = page.read_text(encoding="utf-8")
    paths = re.findall(r"`((?:app|assets|drivers|dsp|models|tests)/[\w/.-]+)`", text)
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_architecture_page_names_every_layer():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    tops = [ROOT / top for top in ("app", "app/gui", "drivers", "models")]
    layers = [path.stem for top in tops for path in top.iterdir() if path.name[0] not in "_."]
    assert [name for name in layers if not re.search(rf"`(gui/)?{name}[`/.]", page)] == []
