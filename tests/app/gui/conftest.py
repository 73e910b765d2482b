import gc
import os
import sys
from pathlib import Path

import pytest

from emgvoice.app.gui.main.application import prepare
from support.window import User

TESTS = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def styled(qapp):
    interval = sys.getswitchinterval()
    prepare()
    sys.setswitchinterval(interval)
    gc.unfreeze()


@pytest.fixture
def sounded(tmp_path, monkeypatch):
    """Fakes sound in the window's other processes. Tells which devices have sounded since."""
    log = tmp_path / "sounded"
    monkeypatch.setenv("FAKE_SOUND_LOG", str(log))
    monkeypatch.setenv(
        "PYTHONPATH", os.pathsep.join(map(str, (TESTS / "support/stand_ins", TESTS)))
    )

    def since():
        names = set(log.read_text().splitlines()) if log.exists() else set()
        log.unlink(missing_ok=True)
        return names

    return since


@pytest.fixture
def start(qtbot, styled, sounded, tmp_path, monkeypatch):
    """Opens the window, after closing the one before. `qtbot` fails a test whose slots raise."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.delenv("DISPLAY", raising=False)
    users = []

    def opened(**options):
        if users:
            users[-1].leave()
        users.append(User(tmp_path / "home", **options))
        return users[-1]

    yield opened
    if users:
        users[-1].leave()
