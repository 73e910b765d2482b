"""The default voice, learnt from the simulated face's silent takes and their text."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from emgvoice.app import api
from emgvoice.app.profile.models import load_voice
from emgvoice.app.profile.settings import Settings
from emgvoice.app.simulator.demo_speaker import PROFILE
from emgvoice.app.training.workflow import TrainingOptions, voice_config
from emgvoice.drivers.downloads import hub
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.metrics import warped_distortion_db
from emgvoice.models.training.recognisers.network import fitting as network
from emgvoice.models.training.transcriber import Transcriber
from emgvoice.models.training.voice import refit
from emgvoice.models.training.voice.recipes import RECIPES
from emgvoice.models.training.voice.targets import speaker
from emgvoice.models.training.voice.targets.analysis import speech_frames, synthesised
from emgvoice.models.tts.espeak import EspeakSynthesiser
from support import surface
from support.mouthing import BANK, SENTENCES, Face, write_takes
from support.signals import pieces, rms

SAID = "could I have some water"
FETCH = hub._fetch


@pytest.fixture(scope="module", autouse=True)
def quick():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(RECIPES["guided"], "steps", lambda self, frames: 90)
        patch.setattr(network, "_MOST_STEPS", 60)
        patch.setattr(speaker, "_MOST_STEPS", 150)
        patch.setattr(refit, "_STEPS", 30)
        yield


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guided")
    takes = write_takes(folder / "takes", Face().takes(SENTENCES[:30]))
    surface.assert_keys("train voice", api.train(takes, folder / "p", pitch=2))
    return folder / "p"


@pytest.fixture
def unseen(tmp_path, face):
    return write_takes(tmp_path / "unseen", face.takes(BANK))


def test_text_alone_gives_a_voice_and_looking_ahead_a_better_one(cli, profile, unseen):
    results = [
        cli("evaluate", unseen, "--profile", profile, "--delay", delay, "--json")
        for delay in ("instant", "clear")
    ]
    instant, clear = (json.loads(result.out) for result in results)
    assert instant["voice"]["dtw_mcd_db"] < instant["other_take_dtw_mcd_db"] - 0.5
    assert clear["voice"]["dtw_mcd_db"] < instant["voice"]["dtw_mcd_db"] - 0.5
    assert (instant["lag_ms"], clear["lag_ms"], clear["voice"]["wer"]) == (0, 300, None)
    assert "could not be downloaded" in results[0].err
    surface.assert_keys("evaluate voice", instant)


def test_clear_looks_300_ms_ahead_at_most_however_its_input_is_cut(profile, face):
    voice, emg = api.Voice(profile, delay="clear"), np.vstack([face.mouth(SAID), face.mouth(SAID)])
    said, changed = voice.convert(emg), emg.copy()
    changed[1200:] = face.rest(9)[: len(emg) - 1200]
    assert len(said) == round(len(emg) / 600 * 16_000)
    assert 1.7 <= np.flatnonzero(said != voice.convert(changed))[0] / 16_000 < 2
    live = np.concatenate([voice.push(piece) for piece in pieces(emg, [0.01, 0.3, 0.301, 0.8])])
    np.testing.assert_allclose(live[29 * 160 :], said[: len(live) - 29 * 160], atol=1e-6)
    assert rms(said[len(said) // 2 :]) > 0.5 * rms(said[: len(said) // 2]) > 0.005


@pytest.mark.parametrize("delay", ["instant", "clear", "sentence"])
def test_rest_and_nonsense_are_silent(profile, face, delay):
    voice = api.Voice(profile, delay=delay)
    assert not voice.convert(face.rest(3))[16_000:].any()
    assert not voice.convert(np.full((900, 6), np.nan)).any()


def test_the_delay_sentence_reads_out_what_it_recognised(cli, profile, face, tmp_path):
    np.save(take := tmp_path / "a.npy", face.mouth(SAID, 1.0))
    options = "--profile", profile, "--delay", "sentence"
    spoken = cli("speak", "--source", take, *options, "--out", tmp_path / "live.wav")
    assert spoken.out == f"{SAID}\n"
    assert not cli("convert", take, *options, "--out", tmp_path).status
    sounds = soundfile.read(tmp_path / "a.wav")[0], EspeakSynthesiser("en", pitch=2).sound(SAID)
    assert len(sounds[0]) == pytest.approx(len(sounds[1]) + 6400, rel=0.05)
    assert rms(sounds[0]) > 0.03


def test_a_dead_channel_costs_little_and_is_reported(cli, profile, face, tmp_path):
    take, voice = face.takes([SENTENCES[35]])[0], load_voice(profile)
    sound = synthesised(EspeakSynthesiser("en", pitch=2).sound, take.text)
    (meant,) = speech_frames([sound], "world", progress=False)
    whole = warped_distortion_db(voice.convert(take.emg)[1], meant)
    take.emg.samples[:, 2] = 3000
    unaided = replace(voice, spec=replace(voice.spec, levels=None))
    dead, worse = (warped_distortion_db(v.convert(take.emg)[1], meant) for v in (voice, unaided))
    assert dead < min(whole + 0.6, worse - 0.3)
    np.save(tmp_path / "a.npy", np.tile(take.emg.samples, (3, 1))[:2700])
    result = cli(
        "speak", "--source", tmp_path / "a.npy", "--profile", profile, "--out", tmp_path / "a.wav"
    )
    assert result.err.count("An electrode has failed") == 1


def test_a_refit_follows_moved_electrodes_and_keeps_the_old(cli, profile, unseen, tmp_path):
    copy, moved = shutil.copytree(profile, tmp_path / "p"), Face(seed=2, placing=1)
    enrolment, test = (
        write_takes(tmp_path / name, moved.takes(texts))
        for name, texts in (("enrolment", SENTENCES[25:]), ("test", BANK))
    )
    assert cli("adapt", enrolment, "--profile", copy).out.endswith("to 15 new takes.\n")
    (old_before, new_before), (old_after, new_after) = (
        [api.evaluate(data, p, listener="none")["voice"]["dtw_mcd_db"] for data in (unseen, test)]
        for p in (profile, copy)
    )
    assert new_after < new_before - 0.3
    assert old_after < old_before + 0.5
    assert "already" in cli("adapt", enrolment, "--profile", copy).err


def test_a_silent_take_gets_the_sound_of_an_audible_one_of_its_text(profile, face):
    takes, read = face.takes(SENTENCES[:6] * 2), EspeakSynthesiser("en", pitch=-6).sound
    takes[:6] = [replace(t, mode="audible", audio=synthesised(read, t.text)) for t in takes[:6]]
    builder = voice_config(Settings(pitch=6), TrainingOptions()).builder(RECIPES["guided"])
    audible, model = (
        builder.audible(takes, labelled=True),
        load_voice(profile, whole=True).sentences,
    )
    silent = builder.silent(takes[6:], model, audible, None)
    for own, carried in zip(audible, silent, strict=True):
        assert len(carried.frames) == int(100 * carried.take.emg.seconds)
        assert warped_distortion_db(carried.frames, own.frames) < 2


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("convert a.npy --out said --delay clear", "with the default recipe"),
        ("speak --source a.npy --model phrases --delay clear", "Leave out --delay"),
        ("adapt a.npy --model voice --rate 1000", "nothing to refit from"),
    ],
)
def test_a_voice_that_cannot_says_why(cli, tmp_path, monkeypatch, emg, command, cause):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", emg.samples[:2000])
    result = cli(*command.split(), "--profile", shutil.copytree(PROFILE, "demo"))
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def test_whisper_understands_clear_speech_and_not_noise(monkeypatch):
    monkeypatch.setattr(hub, "_fetch", FETCH)
    try:
        endpointer = Transcriber(hub.download("whisper-base", hub.LISTENERS), "en")
    except EmgvoiceError as error:
        pytest.skip(str(error))
    text, noise = "I have twenty apples.", np.random.default_rng(0).standard_normal(16_000)
    assert endpointer.error_rate([EspeakSynthesiser("en").sound(text)], [text]) <= 0.25
    assert endpointer.error_rate([noise, 0 * noise], [text, text]) == 1
