import subprocess
import sys

import psutil
import pytest
import soundfile

from support.signals import rms, until
from support.whole_path import EMGVOICE, running


def test_the_demos_window_closes_when_its_time_is_up(tmp_path):
    subprocess.run([*EMGVOICE, "demo", "--seconds", "1", "--out", tmp_path / "x.wav"], check=True)
    assert rms(soundfile.read(tmp_path / "x.wav")[0]) > 0.01


@pytest.mark.field_report("A9")
def test_a_killed_window_comes_back_and_leaves_no_process_behind(sounded):
    def family():
        return psutil.Process(command.pid).children(recursive=True)

    with running(EMGVOICE) as command:
        until(lambda: len(family()) == 2, 60)
        window, speech = family()
        window.kill()
        until(lambda: len({*family()} - {window, speech}) == 2, 60)
        second = subprocess.run(EMGVOICE, capture_output=True, text=True)
        assert (second.returncode, "open already" in second.stderr) == (2, True)
        last = family()
        command.terminate()
        assert command.wait(60) == 0
    assert not any(process.is_running() for process in last)
    until(lambda: not speech.is_running() or speech.status() == psutil.STATUS_ZOMBIE)


@pytest.mark.field_report("F31")
def test_onnxruntime_loads_before_qt():
    script = """
import sys
order = []
sys.addaudithook(lambda event, args: event == "import" and order.append(args[0].split(".")[0]))
import emgvoice.app.gui.main.application
assert order.index("onnxruntime") < order.index("PyQt6")
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
