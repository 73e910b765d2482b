import resource
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import pyxdf
import soundfile

from emgvoice.app.recording.setup import Plan, open_recorder
from emgvoice.app.simulator import demo_speaker
from emgvoice.drivers.datasets.takes import Selection, open_joined, read_takes
from emgvoice.drivers.files.formats import open_recording, read_signal
from emgvoice.drivers.files.hints import Hints
from emgvoice.drivers.lsl.broadcast import broadcasting
from emgvoice.drivers.lsl.connection import Connection
from emgvoice.drivers.streams.player import Player
from emgvoice.drivers.streams.recording import Recording, with_pauses
from emgvoice.drivers.system.background import in_background
from support.signals import first, rms, tone, until, write_sitting
from support.whole_path import EMGVOICE, PIPES, running


@pytest.fixture
def source(emg, name):
    with broadcasting(Player(emg, loop=True, lossless=True), name):
        yield f"lsl:{name}"


def streams_of(path):
    found = pyxdf.load_xdf(path, dejitter_timestamps=False)[0]
    return {stream["info"]["type"][0]: stream for stream in found}


def size_of(path):
    return path.stat().st_size if path.exists() else 0


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))


def test_a_stream_is_stored_sample_for_sample_at_its_rate(cli, source, emg, tmp_path):
    result = cli("record", "--source", source, tmp_path / "a.xdf", "--seconds", 1)
    assert (result.status, result.out) == (0, f"{tmp_path / 'a.xdf'}\n")
    stored = streams_of(tmp_path / "a.xdf")["EMG"]
    np.testing.assert_array_equal(stored["time_series"], emg.samples[:1000].astype(np.float32))
    np.testing.assert_allclose(np.diff(stored["time_stamps"]), 0.001, atol=1e-8)
    assert open_recording(tmp_path / "a.xdf", Hints()).layout.simulated


def test_replayed_takes_are_recorded_as_the_same_takes(cli, name, tmp_path):
    manifest = write_sitting(tmp_path / "in", takes=2)
    joined = open_joined(manifest, Selection())
    with broadcasting(Player(joined, lossless=True), name):
        cli("record", "--source", f"lsl:{name}", tmp_path / "a.xdf", "--seconds", joined.seconds)
    before, after = (read_takes([path], Selection()) for path in (manifest, tmp_path / "a.xdf"))
    for old, new in zip(before, after, strict=True):
        assert (new.text, new.mode) == (old.text, old.mode)
        np.testing.assert_allclose(new.emg.samples, old.emg.samples, rtol=1e-6)


def test_a_pause_is_replayed_and_recorded_as_a_pause(cli, emg, name, tmp_path):
    paused = with_pauses(Recording.of(first(emg, 0.6)), [(300, 1.5)])
    with broadcasting(Player(paused, lossless=True), name):
        result = cli("record", "--source", f"lsl:{name}", tmp_path / "a.xdf", "--seconds", 2.1)
    assert "The signal is back" in result.err
    assert open_recording(tmp_path / "a.xdf", Hints()).pauses == paused.pauses


def test_a_file_is_recorded_whole_at_any_speed(cli, emg, tmp_path):
    cli("record", "--source", demo_speaker.SIGNAL, tmp_path, "--speed", 500, "--channels", "2-3")
    (path,) = tmp_path.glob("*.xdf")
    np.testing.assert_array_equal(streams_of(path)["EMG"]["time_series"], emg.samples[:, 1:3])


def test_the_microphone_is_on_the_same_clock_and_only_when_asked_for(cli, source, sound, tmp_path):
    cli("record", "--source", source, tmp_path / "a.xdf", "--seconds", 0.2)
    assert (set(streams_of(tmp_path / "a.xdf")), sound.streams) == ({"EMG"}, [])
    cli("record", "--source", source, tmp_path / "b.xdf", "--seconds", 1, "--microphone", "usb")
    emg, audio = (streams_of(tmp_path / "b.xdf")[kind]["time_stamps"] for kind in ("EMG", "Audio"))
    assert audio[0] - 0.1 < emg[0] < emg[-1] < audio[-1] + 0.1
    (take,) = read_takes([tmp_path / "b.xdf"], Selection())
    assert (take.mode, len(take.audio)) == ("audible", 16_000)
    assert rms(take.audio) == pytest.approx(rms(0.5 * tone(440, 16_000)), rel=0.1)
    assert np.abs(np.fft.rfft(take.audio)).argmax() == pytest.approx(440, abs=10)
    assert not sound.streams[0].active


def test_a_lost_microphone_is_reopened_and_the_signal_goes_on(source, sound, tmp_path, caplog):
    plan = Plan(source, str(tmp_path / "a.xdf"), microphone="usb")
    with (
        open_recorder(plan, threading.Event()) as recorder,
        in_background("recorder", recorder.run) as done,
    ):
        until(lambda: recorder.samples)
        del sound.plugged["USB headset"]
        until(lambda: "Microphone lost" in caplog.text)
        sound.plugged["USB headset"] = 48000.0
        until(lambda: "microphone is back" in caplog.text)
    done.result()
    assert np.diff(streams_of(tmp_path / "a.xdf")["EMG"]["time_stamps"]).max() < 0.002


def test_prompts_become_takes_and_a_repeated_one_counts_once(source, tmp_path):
    (tmp_path / "p.txt").write_text("sí\n\nno\n", encoding="utf-8")
    command = [*EMGVOICE, "record", "--source", source, tmp_path / "a.xdf", "--sitting", "monday"]
    command += ["--prompts", tmp_path / "p.txt"]
    with running(command, stdin=subprocess.PIPE, **PIPES) as recorder:
        for typed in ("", "", "", "r", "", ""):
            recorder.stdout.readline()
            time.sleep(0.1)
            print(typed, file=recorder.stdin, flush=True)
        assert recorder.wait() == 0
    takes = read_takes([tmp_path], Selection("monday", "silent"))
    assert [take.text for take in takes] == ["sí", "no"]


@pytest.mark.field_report("F14")
def test_a_kill_leaves_a_file_that_opens_with_all_that_was_on_disk(source, emg, tmp_path):
    path = tmp_path / "a.xdf"
    with running([*EMGVOICE, "record", "--source", source, path], **PIPES):
        until(lambda: size_of(path) > 150_000)
    kept = streams_of(path)["EMG"]["time_series"]
    assert len(kept) > 1000
    np.testing.assert_array_equal(kept, emg.samples[: len(kept)])
    assert open_recording(path, Hints()).length == len(kept)


@pytest.mark.field_report("F19")
def test_a_full_disk_is_said_at_once_and_what_was_written_is_kept(source, emg, tmp_path):
    command = [*EMGVOICE, "record", "--source", source, tmp_path / "a.xdf"]
    result = subprocess.run(command, preexec_fn=small_disk, **PIPES)
    kept = streams_of(tmp_path / "a.xdf")["EMG"]["time_series"]
    np.testing.assert_array_equal(kept, emg.samples[: len(kept)])
    assert result.returncode == 2
    assert f"Make room on the disk. The first {len(kept) / 1000:.1f} s are kept" in result.stderr


@pytest.mark.field_report("F19")
def test_the_voice_goes_on_when_its_recording_fails(cli, source, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("emgvoice.drivers.files.writers.xdf.XdfWriter.commit", full)
    speak = ["speak", "--source", source, "--profile", demo_speaker.PROFILE, "--seconds", 2]
    result = cli(*speak, "--out", tmp_path / "a.wav", "--record", tmp_path / "a.xdf")
    assert (result.status, "stopped, but not the voice" in result.err) == (0, True)
    assert soundfile.read(tmp_path / "a.wav")[0][16_000:].any()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([" "], "blank"),
        (["there.xdf"], "exists already"),
        (["there.xdf/a.xdf"], "Cannot write"),
        (["a.edf"], "emgvoice export"),
        (["a.xdf", "--microphone", "radio"], "No sound device is named"),
        (["a.xdf", "--channels", "99"], "no channel '99'"),
    ],
)
@pytest.mark.field_report("F19")
def test_mistakes_are_found_before_anything_is_stored(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "there.xdf").write_text("mine")
    result = cli("record", "--source", demo_speaker.SIGNAL, *arguments)
    assert (result.status, cause in result.err) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_speaking_stores_the_signal_only_when_asked_to(cli, source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    speak = ["speak", "--source", source, "--profile", demo_speaker.PROFILE, "--seconds", 0.5]
    assert (cli(*speak).status, list(tmp_path.iterdir())) == (0, [])
    cli(*speak, "--record", "a.xdf")
    assert open_recording(tmp_path / "a.xdf", Hints()).length > 0


def test_stopping_waits_for_a_backlog_that_the_network_still_holds(
    emg, name, tmp_path, monkeypatch
):
    """The recorder stands still, and then nothing arrives for a while, as when TCP backs off."""
    pull, suspended, resumed = Connection.pull, threading.Event(), threading.Event()
    pulls = []

    def held_up(connection, *arguments):
        if suspended.is_set() and not resumed.is_set():
            time.sleep(0 if pulls else 2.5)
            pulls.append(time.perf_counter())
            return connection._nothing
        return pull(connection, *arguments)

    monkeypatch.setattr(Connection, "pull", held_up)
    plan, stop = Plan(f"lsl:{name}", str(tmp_path / "a.xdf")), threading.Event()
    with (
        broadcasting(Player(emg, loop=True), name),
        open_recorder(plan, stop) as recorder,
        ThreadPoolExecutor() as pool,
    ):
        running = pool.submit(recorder.run, stop)
        until(lambda: recorder.samples)
        before_s = recorder.seconds
        suspended.set()
        until(lambda: len(pulls) > 1)
        stop.set()
        until(lambda: running.done() or pulls[-1] - pulls[0] > 2)
        resumed.set()
        running.result()
    stored = read_signal(tmp_path / "a.xdf")
    assert stored.seconds > before_s + 2.4
    assert np.isfinite(stored.samples).all()
