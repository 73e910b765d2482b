from dataclasses import replace

import numpy as np
import pytest

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.acoustic.words import classifiers
from emgvoice.models.evaluation.closed_set import evaluate
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser
from emgvoice.models.training.recognisers.words import networks
from support.mouthing import BANK, RATE_HZ, SENTENCES, WORDS, Face, signal
from support.recognisers import adapted, enrol, opened


@pytest.mark.parametrize("kind", ["phrases", "words"])
def test_adapting_follows_moved_electrodes(kind, phrases_model, words_model):
    moved = Face(seed=2, placing=1)
    model, entries, enrolment = {
        "phrases": (phrases_model, BANK, SENTENCES[:15]),
        "words": (words_model, WORDS, WORDS * 2),
    }[kind]
    test, refitted = moved.takes(entries * 2), adapted(model, moved.takes(enrolment), "en")
    before, after = (evaluate(opened(m, entries), test) for m in (model, refitted))
    assert before["spoken_right"] < 0.3 < 0.8 < after["accuracy"]
    assert before["spoken_wrong"] == after["spoken_wrong"] == 0


def test_the_thesis_recipes_learn_slow_movement(monkeypatch):
    """Their features are the waveform itself, so each word here is a slow wave of its own."""
    rng, time_s = np.random.default_rng(0), np.arange(900)[:, None] / RATE_HZ - 0.75
    shapes = {word: rng.uniform(-1, 1, 6) for word in ("up", "down", "left")}
    face = Face()
    monkeypatch.setattr(networks._Recurrent, "SCHEDULE", ((200, 0.002),))

    def take(word):
        wave = 900 * shapes[word] * np.exp(-((time_s / 0.15) ** 2))
        return replace(face.takes([word])[0], emg=signal(face.burst(1.5) + wave))

    model = enrol([take(word) for word in [*shapes] * 5], "words", "en", recipe="ensemble")
    model = StoredRecogniser.unpacked(model.spec, model.packed())
    for recipe in set(classifiers.RECIPES) - {classifiers.DEFAULT}:
        recogniser = opened(replace(model, spec=replace(model.spec, recipe=recipe)))
        results = [recogniser.recognise(take(word).emg) for word in shapes]
        assert [v.guess for v in results] == [*shapes], recipe
        assert results[0].scores.preference.sum() == pytest.approx(1, abs=1e-3)


def test_takes_that_cannot_serve_are_named(face, caplog):
    takes = face.takes(SENTENCES[:6])
    takes[0] = replace(takes[0], text="?")
    takes[1] = replace(takes[1], text=" ".join(SENTENCES[:5]))
    takes[2] = replace(takes[2], emg=signal(face.rest(40)))
    assert len(enrol(takes, "phrases", "en").takes) == 3
    for cause in ("has no text", "cannot be said in", "lasts 40.0 s", "Few different sentences"):
        assert cause in caplog.text
    with pytest.raises(EmgvoiceError, match="2 of the 5 given can serve"):
        enrol(takes[:5], "phrases", "en")
    with pytest.raises(EmgvoiceError, match="use --model phrases"):
        enrol(takes[3:], "words", "en")


def test_texts_that_do_not_belong_to_their_takes_are_noticed(face, caplog):
    enrol(face.takes(SENTENCES[:20]), "phrases", "en")
    assert "hardly tell" not in caplog.text
    takes = zip(face.takes(SENTENCES[:20]), SENTENCES[20:], strict=True)
    enrol([replace(take, text=text) for take, text in takes], "phrases", "en")
    assert "hardly tell" in caplog.text
