"""Faults in emgvoice itself, and a computer that sleeps. Sleep is simulated by moving its clock."""

import signal
from contextlib import closing
from itertools import count

import numpy as np
import pytest
import soundfile

from emgvoice.app.gui.state import speech as sound_link
from emgvoice.app.inference.synthetic_voice import SyntheticVoice
from emgvoice.app.live.engines.conversation import EventKind
from emgvoice.app.live.engines.text import TextEngine
from emgvoice.app.live.engines.voice import VoiceEngine
from emgvoice.app.profile.settings import Settings
from emgvoice.drivers.audio.mixer import Mixer
from emgvoice.drivers.audio.wavfile import WavFile
from emgvoice.drivers.system import sleep
from emgvoice.models.recognisers.phrases import PhraseRecogniser
from emgvoice.models.voice.model import VoiceStream
from support.mouthing import BANK, LAYOUT
from support.recognisers import opened
from support.scripted import Script, chunks, heard
from support.signals import rms, until


@pytest.fixture
def doze(monkeypatch):
    slept, real = [], sleep.elapsed_s
    monkeypatch.setattr(sleep, "elapsed_s", lambda: real() + sum(slept))
    return lambda: slept.append(60)


def failing(monkeypatch, owner, name, calls):
    """Those calls of the method fail, with a message that must not be logged."""
    real, counted = getattr(owner, name), count()
    monkeypatch.setattr(
        owner, name, lambda *given: {}["secret"] if next(counted) in calls else real(*given)
    )


@pytest.mark.parametrize("calls", [[50], range(50, 999)])
@pytest.mark.field_report("A9")
def test_the_voice_starts_again_after_a_fault_unless_it_lasts(
    model, emg, tmp_path, monkeypatch, caplog, calls
):
    failing(monkeypatch, VoiceStream, "__call__", calls)
    source, path = Script(emg.layout, chunks(emg.samples[:2000])), tmp_path / "a.wav"
    engine = VoiceEngine(model, model.adapter(emg.layout), source, WavFile(path))
    if len(calls) > 1:
        with pytest.raises(KeyError):
            heard(engine, path)
    else:
        assert rms(heard(engine, path)[16_000:]) > 0.02
    assert "started again after a fault (KeyError)" in caplog.text
    assert "secret" not in caplog.text


def text_engine(phrases_model, face, path):
    recogniser = opened(phrases_model, BANK)
    samples = np.vstack([face.mouth(text, 0.9) for text in BANK[:2]])
    source, adapter = Script(LAYOUT, chunks(samples, rate_hz=600)), recogniser.spec.adapter(LAYOUT)
    engine, said = (
        TextEngine(recogniser, SyntheticVoice(Settings()), adapter, source, Mixer(WavFile(path))),
        [],
    )
    engine.conversation.report = said.append
    return engine, said


@pytest.mark.field_report("A9")
def test_recognition_goes_on_after_a_fault(phrases_model, face, tmp_path, monkeypatch):
    monkeypatch.setattr("emgvoice.app.live.engines.text._STALE_S", 600)
    failing(monkeypatch, PhraseRecogniser, "score", [0])
    engine, said = text_engine(phrases_model, face, tmp_path / "a.wav")
    assert heard(engine, tmp_path / "a.wav").any()
    assert [event.texts for event in said if event.kind is EventKind.SAID] == [(BANK[1],)]


def test_what_was_being_judged_when_the_computer_slept_is_not_said(
    phrases_model, face, tmp_path, monkeypatch, doze
):
    score = PhraseRecogniser.score
    monkeypatch.setattr("emgvoice.app.live.engines.text._STALE_S", 6000)
    monkeypatch.setattr(PhraseRecogniser, "score", lambda *given: doze() or score(*given))
    engine, said = text_engine(phrases_model, face, tmp_path / "a.wav")
    assert not heard(engine, tmp_path / "a.wav").any()
    assert not said


def test_a_sentence_is_not_finished_after_a_sleep(tmp_path, doze):
    with closing(WavFile(tmp_path / "a.wav")) as file, closing(Mixer(file)) as mixer:
        clip = mixer.play(np.full(600 * 16000, 0.5))
        until(lambda: len(mixer.recent) > 5)
        doze()
        until(lambda: clip.done)
    assert soundfile.read(tmp_path / "a.wav")[0][-1] == 0


@pytest.mark.field_report("A3")
def test_a_speech_process_that_hangs_is_replaced(monkeypatch, caplog):
    link = sound_link.SpeechClient()
    until(lambda: link.process._process)
    hung = link.process
    hung._process.send_signal(signal.SIGSTOP)
    until(lambda: link.tick() or link.process is not hung, 60)
    link.process.close()
    link.process.wait()
    assert "Speech is starting again" in caplog.text
