import logging
from contextlib import closing

import numpy as np
import pytest
import soundfile

from emgvoice.app.live.controller import Controller
from emgvoice.app.live.engines import conversation
from emgvoice.app.live.engines.conversation import Conversation
from emgvoice.app.live.request import Request
from emgvoice.app.live.speakers import Speakers
from emgvoice.models.decoding.result import RecognitionResult
from emgvoice.models.decoding.scores import Scores
from emgvoice.models.recognisers.endpointer import Endpointer, RecognisedUtterance
from support.mouthing import BANK, RATE_HZ
from support.recognisers import opened
from support.signals import rms, until


def saved(folder, *parts):
    np.save(folder / "source.npy", np.concatenate(parts))
    return folder / "source.npy"


def test_speak_says_only_what_is_in_the_bank_and_finishes_it(cli, talking, tmp_path, face, caplog):
    caplog.set_level(logging.DEBUG)
    outside, phrase = face.mouth("Nobody answered the door", 0.6), face.mouth(BANK[1], 0.1)
    source, out = saved(tmp_path, outside, phrase), tmp_path / "out.wav"
    result = cli(
        "speak", "--source", source, "--profile", talking, "--model", "phrases", "--out", out
    )
    assert (result.status, result.out) == (0, f"{BANK[1]}\n")
    assert "(not understood)" in result.err
    assert "water" not in caplog.text
    sound = soundfile.read(out)[0]
    loud = np.flatnonzero(np.abs(sound) > 0.02) / 16000
    assert loud[0] > (len(outside) + len(phrase)) / RATE_HZ - 0.2
    assert loud[-1] - loud[0] > 1
    assert not sound[-800:].any()


def test_speak_tells_an_utterance_that_it_missed_from_a_face_at_rest(cli, talking, tmp_path, face):
    def warning(samples):
        source = saved(tmp_path, samples)
        result = cli("speak", "--source", source, "--profile", talking, "--model", "phrases")
        return result.err.partition("Nothing was said: ")[2]

    outside = face.mouth("Nobody answered the door", 0.6)
    assert warning(outside).startswith("the face moved")
    assert "the face rested" in warning(outside[: round(0.4 * RATE_HZ)])


def test_spelling_live(cli, talking, tmp_path, face):
    mouthed = ["hotel", "echo", "india", "delete", "lima", "papa", "speak", "water"]
    source = saved(tmp_path, *(face.mouth(word, 0.45) for word in mouthed))
    result = cli("speak", "--source", source, "--profile", talking, "--model", "words")
    assert result.out == "help\nwater\n"
    assert "Spelt: hei\n" in result.err


def test_the_demo_speaks_through_phrases(cli, tmp_path):
    result = cli(
        "demo", "--model", "phrases", "--no-gui", "--seconds", 6, "--out", tmp_path / "a.wav"
    )
    assert result.out.startswith("Hello, this is a simulated speaker.\n")
    sound, rate_hz = soundfile.read(tmp_path / "a.wav")
    assert len(sound) == 6 * rate_hz
    assert rms(sound) > 0.02


def unsure():
    result = RecognitionResult(("a", "b", "c", "d"), Scores(np.array([3, 3.1, 1, 0.0])), 0.8)
    return RecognisedUtterance(result, np.zeros((9, 6)), 0, 1)


def test_an_offer_is_said_and_confirmed_once():
    said, confirmed = [], []
    talk = Conversation(said.append)
    talk.on_confirmed = lambda text, _: confirmed.append(text)
    talk.hear(unsure())
    assert (talk.offers, said) == (("b", "a", "c"), [])
    for text in "daa":
        talk.choose(text)
    assert (talk.offers, said, confirmed) == ((), ["a"], ["a"])


def test_an_old_offer_cannot_be_taken_up(monkeypatch):
    monkeypatch.setattr(conversation, "OFFERED_FOR_S", 0)
    talk = Conversation(pytest.fail)
    talk.hear(unsure())
    talk.choose("a")
    assert (talk.offers, talk.said) == ((), "")


def test_push_to_talk_hears_only_while_held(phrases_model, face):
    endpointer = Endpointer(opened(phrases_model, BANK), RATE_HZ, manual=True)
    assert not endpointer.push(face.mouth(BANK[0], 1)) + endpointer.release()
    endpointer.press()
    assert not endpointer.push(face.mouth(BANK[1], 1))
    assert [heard.result.text for heard in endpointer.release()] == [BANK[1]]


def test_a_failure_in_the_recognisers_thread_is_reported(talking, tmp_path, face, monkeypatch):
    def broken(*_):
        raise RuntimeError("broken")

    monkeypatch.setattr(Endpointer, "push", broken)
    source = str(saved(tmp_path, face.rest(60)))
    with closing(Controller(Speakers())) as controller:
        controller.start(Request(source, talking, model="words"))
        until(lambda: not controller.running)
    assert "broken" in str(controller.error)
