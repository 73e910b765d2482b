import subprocess
import sys

import pytest
import soundfile
from PyQt6.QtWidgets import QFileDialog

from emgvoice.app.live.controller import Controller
from emgvoice.app.live.scope import FLOOR_DB
from emgvoice.app.window.main_window import MainWindow
from emgvoice.drivers.lsl.broadcast import broadcasting
from emgvoice.drivers.player import Player
from support.signals import rms
from support.whole_path import EMGVOICE

PATIENCE_MS = 30_000


@pytest.fixture
def window(qtbot):
    shown = MainWindow(Controller())
    qtbot.addWidget(shown)
    shown.show()
    return shown


def test_choose_start_watch_mute_and_stop(qtbot, window, sound, emg, name):
    def wait(condition):
        qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    choices = window.choices
    with broadcasting(Player(emg, loop=True), name):
        choices.refresh.click()
        wait(lambda: choices.source.findText(f"lsl:{name}") > 0)
        choices.source.setCurrentText(f"lsl:{name}")
        choices.speaker.setCurrentText("USB headset, Fake")
        window.start.click()
        wait(lambda: window.state.text() == "Speaking" and " ms" in window.figures.text())
        wait(lambda: window.plots.spectrogram.image.max() > FLOOR_DB + 30)
        assert window.plots.emg.image[:, -1].sum() > 16
        assert window.simulated.isVisible()
        assert sound.streams[0].name == "USB headset"
        window.mute.click()
        wait(lambda: window.state.text() == "Muted" and not sound.streams[0].played[-1].any())
        window.start.click()
        wait(lambda: window.state.text() == "Stopped")
    assert not sound.streams[0].active
    assert not window.error.isVisible()


def test_a_bad_profile_is_shown_and_start_works_again(qtbot, window, monkeypatch, tmp_path):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    window.choices.folder.click()
    window.start.click()
    qtbot.waitUntil(window.error.isVisible, timeout=PATIENCE_MS)
    assert "is not a profile" in window.error.text()
    qtbot.waitUntil(lambda: window.start.text() == "&Start", timeout=PATIENCE_MS)
    window.choices.profile.setCurrentIndex(0)
    window.start.click()
    qtbot.waitUntil(lambda: window.state.text() == "Speaking", timeout=PATIENCE_MS)
    assert not window.error.isVisible()


def test_a_chosen_speaker_stays_chosen_while_it_is_unplugged(window):
    window.choices.offer([], ["a", "b", "c"])
    window.choices.speaker.setCurrentText("b")
    window.choices.offer([], ["c"])
    assert (window.choices.request().speaker, window.choices.speaker.count()) == ("b", 3)


def test_the_demos_window_closes_when_its_time_is_up(tmp_path):
    subprocess.run([*EMGVOICE, "demo", "--seconds", "1", "--out", tmp_path / "x.wav"], check=True)
    assert rms(soundfile.read(tmp_path / "x.wav")[0]) > 0.01


def test_f31_onnxruntime_loads_before_qt():
    script = """
import sys
order = []
sys.addaudithook(lambda event, args: event == "import" and order.append(args[0].split(".")[0]))
import emgvoice.app.window.main_window
assert order.index("onnxruntime") < order.index("PyQt6")
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
