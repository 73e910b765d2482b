"""A program written against a release keeps working. The keys of `bench`, and of `train` and
`evaluate` for a voice, are checked by the tests that run those anyway.
"""

import json
from pathlib import Path

import pytest

from emgvoice.app import api
from emgvoice.app.profile.backup import restore
from support import surface
from support.mouthing import SENTENCES, Face, write_takes

STORED = Path(__file__).parent / "format-1"


@pytest.mark.parametrize("part", ["python_names", "flags"])
def test_nothing_is_taken_away_and_nothing_new_is_required(part):
    present = getattr(surface, part)()
    assert present.keys() == surface.PINNED[part].keys(), "pin what is new in surface.json"
    for name, pinned in surface.PINNED[part].items():
        now, then = set(present[name].split()), set(pinned.split())
        assert then <= now, name
        assert not [each for each in now - then if each.endswith("!")], name


def test_json_keys(cli, tmp_path):
    profile, recording = tmp_path / "profile", STORED / "recording.xdf"
    restore(STORED / "profile.zip", profile)
    commands = {"info": [recording], "check": [recording], "settings": ["--profile", profile]}
    for kind in ("phrases", "words", "sentences"):
        commands[f"evaluate {kind}"] = [recording, "--profile", profile, "--model", kind]
    for name, arguments in commands.items():
        surface.assert_keys(name, json.loads(cli(name.split()[0], *arguments, "--json").out))
    takes = write_takes(tmp_path / "takes", Face().takes(SENTENCES[:3]))
    surface.assert_keys("train phrases", api.train(takes, profile, model="phrases"))
