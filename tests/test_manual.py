"""The manual's commands and links. `support.manual` also runs the commands."""

import importlib.util
import re
import shlex

import pytest

from emgvoice.app.cli.parser import build_parser
from support.manual import PAGES, examples


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_parse_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for line in (line for block in examples(page) for line in block):
        if line.startswith("emgvoice "):
            build_parser().parse_args(shlex.split(line.removesuffix("&"))[1:])
    for module in re.findall(r"-m ((?:support|benchmarks)[\w.]*\w)\b(?!…)", text):
        assert importlib.util.find_spec(module), module
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
