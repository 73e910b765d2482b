import time
from contextlib import closing, contextmanager

import numpy as np
import psutil
import pytest
import soundfile

from emgvoice.app.inference.synthetic_voice import SyntheticVoice
from emgvoice.app.live import controller as controlling
from emgvoice.app.live.controller import Controller
from emgvoice.app.live.engines import text as text_engine
from emgvoice.app.live.engines.status import Advice, EngineState
from emgvoice.app.live.engines.text import TextEngine
from emgvoice.app.live.engines.voice import VoiceEngine
from emgvoice.app.live.request import Request
from emgvoice.app.live.speakers import Speakers
from emgvoice.app.profile.settings import Settings
from emgvoice.app.simulator.demo_speaker import PROFILE
from emgvoice.drivers.audio.mixer import Mixer
from emgvoice.drivers.audio.wavfile import WavFile
from emgvoice.drivers.lsl.broadcast import broadcasting
from emgvoice.drivers.streams.player import Player
from emgvoice.dsp.signals import Chunk, Signal
from support.mouthing import BANK, LAYOUT, SENTENCES, Face
from support.recognisers import opened
from support.scripted import Script, chunks, heard
from support.signals import first, rms, until


def scripted(model, emg, steps, path):
    return VoiceEngine(model, model.adapter(emg.layout), Script(emg.layout, steps), WavFile(path))


@contextmanager
def started(request):
    with closing(Controller(Speakers())) as controller:
        controller.start(request)
        yield controller
    assert not controller.error


@pytest.mark.parametrize(
    ("misses", "placing", "advice"), [(4, 3, None), (5, 3, Advice.REFIT_DUE), (5, 0, None)]
)
def test_a_refit_is_due_after_five_misses_in_a_row_with_a_changed_signal(
    phrases_model, tmp_path, monkeypatch, misses, placing, advice
):
    monkeypatch.setattr(text_engine, "_STALE_S", 600)  # the signal comes faster than it could
    recogniser, moved = opened(phrases_model, BANK), Face(placing=placing)
    samples = np.vstack([moved.mouth(text, 0.8) for text in SENTENCES[:misses]])
    samples *= [1, 2, 1, 0.5, 2, 0.5] if placing else 1  # moved electrodes differ in contact
    source = Script(LAYOUT, chunks(samples, rate_hz=600))
    adapter, path = recogniser.spec.adapter(LAYOUT), tmp_path / "a.wav"
    engine = TextEngine(
        recogniser, SyntheticVoice(Settings()), adapter, source, Mixer(WavFile(path))
    )
    assert not heard(engine, path).any()
    assert engine.status.advice == advice


@pytest.mark.field_report("F4")
def test_after_a_drop_the_voice_starts_fresh_and_keeps_time(model, emg, tmp_path, caplog):
    later = Signal(emg.layout, emg.samples[6000:7000])
    steps = [
        *chunks(emg.samples[:1000]),
        Chunk(emg.samples[:0], 6, 5000),
        *chunks(later.samples, 6),
    ]
    engine = scripted(model, emg, steps, tmp_path / "x.wav")
    sound = heard(engine, tmp_path / "x.wav")
    assert engine.status.dropped_samples == 5000
    assert "skipping ahead" in caplog.text
    assert not sound[16_400:96_000].any()
    np.testing.assert_allclose(sound[96_160:112_160], model.convert(later)[0], atol=1e-4)


@pytest.mark.field_report("F6")
def test_the_measured_rate_is_shown(model, emg, tmp_path):
    engine = scripted(model, emg, chunks(emg.samples[:3000], rate_hz=1001.2), tmp_path / "x.wav")
    heard(engine, tmp_path / "x.wav")
    assert engine.status.measured_rate_hz == pytest.approx(1001.2)


def test_delay_is_counted_from_the_oldest_sample_of_a_hop(model, emg, tmp_path):
    steps = [Chunk(emg.samples[:13], 50.012), Chunk(emg.samples[13:45], 50.044)]
    engine, stamps = scripted(model, emg, steps, tmp_path / "x.wav"), []
    engine.output.write = lambda sound, taken_at=None: stamps.append(taken_at)
    heard(engine, tmp_path / "x.wav")
    assert list(filter(None, stamps)) == pytest.approx([50.0, 50.01], abs=1e-6)


def test_mute_silences_the_next_hop_and_the_voice_runs_on(model, emg, tmp_path):
    steps = chunks(emg.samples[:2000])
    steps[150:150] = [lambda: setattr(engine, "muted", False)]
    steps[50:50] = [lambda: setattr(engine, "muted", True)]
    engine = scripted(model, emg, steps, tmp_path / "x.wav")
    sound, unmuted = heard(engine, tmp_path / "x.wav"), model.convert(first(emg, 2))[0]
    assert rms(unmuted[8320:24_160]) > 0.02
    assert not sound[8320:24_160].any()
    np.testing.assert_allclose(sound[24_320:32_000], unmuted[24_320:], atol=1e-4)


@pytest.mark.field_report("F3")
def test_a_lost_stream_says_so_and_resumes_with_fresh_state(model, emg, name, tmp_path, caplog):
    with started(Request(f"lsl:{name}", PROFILE, out=tmp_path / "x.wav")) as controller:
        with broadcasting(Player(emg), name):
            until(lambda: controller.state is EngineState.SPEAKING)
        until(lambda: controller.state is EngineState.SIGNAL_LOST)
        assert "Signal lost" in caplog.text
        time.sleep(1)
        with broadcasting(Player(first(emg, 1.5)), name):
            until(lambda: controller.state is EngineState.SPEAKING)
            until(lambda: controller.state is EngineState.SIGNAL_LOST)
    sound, fresh = soundfile.read(tmp_path / "x.wav")[0], model.convert(first(emg, 1.5))[0]
    start = int(np.argmax(np.convolve(sound, fresh[::-1], "valid")[16_000:])) + 16_000
    assert not sound[start - 16_000 : start].any()
    np.testing.assert_allclose(sound[start : start + len(fresh)], fresh, atol=1e-4)


@pytest.mark.field_report("F7")
def test_twenty_starts_all_yield_data_and_leave_no_threads(emg, name):
    counts = []
    with broadcasting(Player(emg, loop=True), name):
        for _ in range(20):
            with started(Request(f"lsl:{name}", PROFILE)) as controller:
                until(lambda: controller.engine and controller.engine.status.seconds > 0.02)
            counts.append(psutil.Process().num_threads())
        # The sender's thread for a listener ends only when its next push fails.
        until(lambda: psutil.Process().num_threads() <= counts[0])


@pytest.mark.field_report("F22")
def test_a_lost_speaker_is_shown_and_speech_returns(sound):
    with started(Request(None, PROFILE, "USB")) as controller:
        until(lambda: controller.state is EngineState.SPEAKING)
        rate_hz = sound.plugged.pop("USB headset")
        until(lambda: controller.state is EngineState.SPEAKER_LOST)
        sound.plugged["USB headset"] = rate_hz
        until(lambda: len(sound.streams) > 1 and np.any(sound.streams[-1].played[-1:]))


@pytest.mark.field_report("F1")
def test_stop_cancels_a_search_without_an_error(name):
    with started(Request(f"lsl:{name}", PROFILE)) as controller:
        assert controller.state is EngineState.CONNECTING


def test_no_thread_dies_silently(monkeypatch):
    monkeypatch.setattr(controlling, "open_engine", lambda *_: 1 / 0)
    with closing(Controller(Speakers())) as controller:
        controller.start(Request(None, PROFILE))
        until(lambda: not controller.running)
    assert "ZeroDivisionError" in str(controller.error)
