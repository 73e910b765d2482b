"""Drafts in `speak`, with typed lines, on the simulated face."""

import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest

from emgvoice.app.cli import mending
from emgvoice.app.cli.commands import live
from emgvoice.app.live import learner
from emgvoice.app.live.engines import conversation
from emgvoice.app.live.engines.conversation import Conversation
from emgvoice.app.profile import confirmed, store
from emgvoice.app.profile.models import load_recogniser, save_recogniser
from emgvoice.app.profile.settings import change_settings
from emgvoice.app.recording import keyboard
from emgvoice.models.recognisers.endpointer import RecognisedUtterance
from support.mouthing import BANK, RATE_HZ, SENTENCES
from support.recognisers import opened
from support.signals import until

SAID = "could I have some good water"
WORDS = [*SAID.split(), "please", "phone", "morning", "wine", "cannot", "breathe"]


@pytest.fixture
def mended(sentences_model, face):
    """Mouths and types in turn, and gives what was said and shown."""
    recogniser, said, shown = opened(sentences_model, WORDS), [], []
    talk = Conversation(said.append)
    talk.drafting, mender = True, mending.Mender(talk, shown.append)
    talk.report = lambda event: event.draft and shown.append(mending.shown(event.draft))

    def run(*steps, seen=None):
        for step in steps:
            if isinstance(step, list):
                emg = face.mouth(*step)
                talk.hear(
                    RecognisedUtterance(recogniser.recognise_samples(emg, RATE_HZ), emg, 0, 1)
                )
            else:
                mender.obey(step, seen or talk.draft)
        return said, shown

    run.talk = talk
    return run


@pytest.mark.parametrize(
    ("lines", "text"),
    [
        ([], SAID),
        (["6-", "6 wa", "a"], SAID),
        (["6=Walter"], "could I have some good Walter"),
        (["5-", "1+please"], "please could I have some water"),
        (["4."], "could I have"),
        (["7+please", "9", "a", "what", ""], f"{SAID} please"),
    ],
)
def test_a_draft_is_said_only_when_confirmed_and_only_once(mended, lines, text):
    said, shown = mended([SAID], *lines)
    assert not said
    assert shown[0].replace("?", "") == "Draft:  1 could  2 I  3 have  4 some  5 good  6 water"
    assert mended("y", "y")[0] == [text]


def test_movement_replaces_a_draft_but_not_one_that_is_being_mended(mended):
    assert mended(["please phone"], [SAID], "6", ["please phone"], "y")[0] == [SAID]


def test_a_word_that_was_never_mouthed_again_is_not_awaited_in_the_next_draft(mended, monkeypatch):
    monkeypatch.setattr(conversation, "DRAFTED_FOR_S", 0)
    mended.talk.repeating = 4
    mended(["please phone"])
    assert mended.talk.repeating is None


def test_a_draft_that_was_dropped_has_expired_or_was_not_seen_is_not_said(mended, monkeypatch):
    mended([SAID], "x", "y", [SAID])
    seen = mended.talk.draft
    mended(["please phone"], "y", seen=seen)
    monkeypatch.setattr(conversation, "DRAFTED_FOR_S", 0)
    assert mended([SAID], "y")[0] == []


@pytest.fixture
def typed(monkeypatch):
    """Stands in for a terminal's keyboard."""
    lines = queue.Queue()
    monkeypatch.setattr(keyboard, "at_hand", lambda: True)
    monkeypatch.setattr(keyboard.Keyboard, "__init__", lambda self: setattr(self, "_typed", lines))
    return lines.put


@pytest.fixture
def profile(talking, sentences_model):
    save_recogniser(talking, sentences_model)
    store.save_lines(talking, "vocabulary.txt", WORDS)
    return talking


def speak(cli, profile, *parts):
    np.save(source := profile.parent / "source.npy", np.concatenate(parts))
    return cli("speak", "--source", source, "--profile", profile, "--model", "sentences")


@pytest.mark.parametrize("learn", [False, True])
def test_speak_says_a_phrase_at_once_and_a_sentence_when_told(
    cli, profile, face, typed, monkeypatch, learn
):
    change_settings(profile, learn=learn)
    lines, shown = iter([b"6-", b"6!", b"y"]), mending.shown
    monkeypatch.setattr(mending, "shown", lambda draft: typed(next(lines)) or shown(draft))
    parts = face.mouth(BANK[0], 0.7), face.mouth(SAID, 1.2), face.mouth("water", 1.2), face.rest(1)
    result = speak(cli, profile, *parts)
    assert result.out == f"{BANK[0]}\n{SAID}\n"
    assert [take.text for take in confirmed.listed(profile)] == learn * result.out.splitlines()[1:]
    assert (profile / "confirmed").exists() == learn


def test_speak_learns_in_the_background(cli, profile, face, monkeypatch):
    change_settings(profile, learn=True)
    spec, finish = load_recogniser(profile, "sentences").spec, threading.Event()
    for text in SENTENCES[:5]:
        confirmed.add(profile, spec, (text, "en"), face.mouth(text), RATE_HZ)
    opened_anew, successor = [], learner.successor
    monkeypatch.setattr(learner, "successor", lambda *a: opened_anew.append(0) or successor(*a))
    monkeypatch.setattr(live, "stop_request", lambda: nullcontext(finish))
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(until, lambda: len(opened_anew) == 1, 190)
        waiting.add_done_callback(lambda _: finish.set())
        assert "It has learnt" in speak(cli, profile, face.rest(200)).err
    waiting.result()
    assert len(load_recogniser(profile, "sentences").confirmed) == 4
