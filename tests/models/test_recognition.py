from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from emgvoice.app.recording.protocols import sentences
from emgvoice.drivers.datasets.takes import Selection, read_takes
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Signal, numbered_labels
from emgvoice.models.acoustic import hmm
from emgvoice.models.acoustic.words import classifiers
from emgvoice.models.decoding.result import Scores, Verdict
from emgvoice.models.evaluation.closed_set import evaluate
from emgvoice.models.recognisers.base import Recogniser
from emgvoice.models.recognisers.endpointer import Listener
from emgvoice.models.runtime.stored_recogniser import Model
from emgvoice.models.training.recognisers import word_networks
from emgvoice.models.training.recognisers.trainer import adapted, enrol
from support.figures import uka
from support.figures.words import by_repeat
from support.mouthing import BANK, LAYOUT, RATE_HZ, SENTENCES, WORDS, Face, signal
from support.signals import cuts, pieces


@pytest.fixture(scope="module")
def phrases(phrases_model):
    return Recogniser(phrases_model, BANK)


def texts(recogniser, takes):
    return [recogniser.recognise(take.emg).text for take in takes]


def test_the_search_sums_over_every_path():
    rng, frames, count = np.random.default_rng(0), 5, 5
    likely, arcs = rng.random((frames, count)), hmm.arcs(rng.uniform(1.5, 3, count), 0.2)
    places = np.zeros((frames, count))
    for start, *moves in product(range(2), *[range(3)] * frames):
        path = start + np.cumsum([0, *moves])
        if count - 2 <= path[-1] < count:
            chance = 0.5 * arcs[path[:-1], moves].prod() * likely[range(frames), path[1:]].prod()
            places[range(frames), path[1:]] += chance
    steps = hmm.chain_steps(likely, np.arange(count), arcs, np.array([0, count]))
    assert steps.sum() == pytest.approx(np.log(places[0].sum()))
    assert hmm.occupancy(likely, arcs) == pytest.approx(places / places[0].sum())


@pytest.mark.parametrize(
    ("odds", "text", "offers"),
    [([0, 5, 0, 0], "b", ()), ([1, 3, -9, 2.9], "", ("b", "d", "a")), ([-3, -2, -4, -3], "", ())],
)
def test_three_outcomes(odds, text, offers):
    verdict = Verdict(tuple("abcd"), Scores(np.array(odds, float)), 0.8)
    assert (verdict.text, verdict.offers, verdict.guess) == (text, offers, "b")


def test_phrases_that_were_never_mouthed_are_recognised(phrases, face):
    assert texts(phrases, face.takes(BANK)) == BANK


@pytest.mark.parametrize("kind", ["phrases", "words"])
def test_what_is_not_in_the_list_is_not_spoken(kind, phrases, words_model, face):
    recogniser = phrases if kind == "phrases" else Recogniser(words_model)
    rest, others = face.rest(2), ["The shop is closed on Sundays", "Nobody answered the door"]
    for samples in (
        *map(face.mouth, others),
        rest,
        rest[:5],
        0 * rest,
        np.nan * rest,
        np.concatenate([rest, face.burst(1), rest]),
    ):
        verdict = recogniser.recognise(signal(samples))
        assert (verdict.text, verdict.offers) == ("", ())
        assert verdict.guess in recogniser.entries


def test_a_bank_of_one_is_no_easier_to_set_off(phrases_model, face):
    recogniser = Recogniser(phrases_model, ["Yes"])
    for seconds in (0.2, 0.4, 0.8):
        assert not recogniser.recognise(
            signal(face.rest(1), face.burst(seconds), face.rest(1))
        ).text


@pytest.mark.parametrize(
    "harm",
    [
        lambda x: x * [1, 0, 1, 1, 1, 1],
        lambda x: x + np.random.default_rng(0).normal(0, 3000, x.shape) * [0, 0, 1, 0, 0, 0],
        lambda x: 1.5 * x,
        lambda x: np.concatenate([Face().rest(6), x, Face().rest(6)]),
    ],
    ids=["dead electrode", "loose electrode", "stronger", "long rests"],
)
def test_phrases_survive(harm, phrases, face):
    assert phrases.recognise(signal(harm(face.mouth(BANK[1])))).text == BANK[1]


def test_spanish():
    face, bank = Face(language="es"), ["No puedo respirar.", "¿Qué hora es?", "Tengo 2 hijos."]
    model = enrol(face.takes(sentences("es")[:40]), "phrases", "es")
    assert texts(Recogniser(model, bank, "es"), face.takes(bank)) == bank


def test_an_array_of_electrodes_is_reduced(face):
    layout, mixing = replace(LAYOUT, labels=numbered_labels(24)), np.eye(6).repeat(4, axis=1)
    takes = [
        replace(take, emg=Signal(layout, take.emg.samples @ mixing))
        for take in face.takes([*SENTENCES[:25], *BANK])
    ]
    assert texts(Recogniser(enrol(takes[:25], "phrases", "en"), BANK), takes[25:]) == BANK


def test_words_from_a_few_repeats_and_after_storing(words_model, face):
    stored = Model.unpacked(words_model.spec, words_model.packed())
    assert texts(Recogniser(stored), face.takes(WORDS)) == WORDS
    assert [s.text for s in stored.samples] == WORDS * 4


@pytest.mark.parametrize("kind", ["phrases", "words"])
def test_adapting_follows_moved_electrodes(kind, phrases_model, words_model):
    moved = Face(seed=2, placing=1)
    model, entries, lesson = {
        "phrases": (phrases_model, BANK, SENTENCES[:15]),
        "words": (words_model, WORDS, WORDS * 2),
    }[kind]
    test, refitted = moved.takes(entries * 2), adapted(model, moved.takes(lesson), "en")
    before, after = (evaluate(Recogniser(m, entries), test) for m in (model, refitted))
    assert before["spoken_right"] < 0.3 < 0.8 < after["accuracy"]
    assert before["spoken_wrong"] == after["spoken_wrong"] == 0


def test_the_thesis_recipes_learn_slow_movement(monkeypatch):
    """Their features are the waveform itself, so each word here is a slow wave of its own."""
    rng, time_s = np.random.default_rng(0), np.arange(900)[:, None] / RATE_HZ - 0.75
    shapes = {word: rng.uniform(-1, 1, 6) for word in ("up", "down", "left")}
    face = Face()
    monkeypatch.setattr(word_networks._Recurrent, "SCHEDULE", ((200, 0.002),))

    def take(word):
        wave = 900 * shapes[word] * np.exp(-((time_s / 0.15) ** 2))
        return replace(face.takes([word])[0], emg=signal(face.burst(1.5) + wave))

    model = enrol([take(word) for word in [*shapes] * 5], "words", "en", recipe="ensemble")
    model = Model.unpacked(model.spec, model.packed())
    for recipe in set(classifiers.RECIPES) - {classifiers.DEFAULT}:
        recogniser = Recogniser(replace(model, spec=replace(model.spec, recipe=recipe)))
        verdicts = [recogniser.recognise(take(word).emg) for word in shapes]
        assert [v.guess for v in verdicts] == [*shapes], recipe
        assert verdicts[0].scores.preference.sum() == pytest.approx(1, abs=1e-3)


def test_takes_that_cannot_serve_are_named(face, caplog):
    takes = face.takes(SENTENCES[:6])
    takes[0] = replace(takes[0], text="?")
    takes[1] = replace(takes[1], text=" ".join(SENTENCES[:5]))
    takes[2] = replace(takes[2], emg=signal(face.rest(40)))
    assert len(enrol(takes, "phrases", "en").samples) == 3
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


def listened(recogniser, blocks):
    listener = Listener(recogniser, RATE_HZ)
    heard = [each for block in blocks for each in listener.push(block)]
    return [(each.verdict.text, each.decided_s) for each in heard]


@settings(max_examples=5)
@given(cuts)
def test_listening_is_causal_however_the_signal_is_cut(phrases, shares):
    face = Face(seed=3)
    parts = [face.mouth(text, 0.6) for text in (BANK[0], "Nobody answered the door", BANK[2])]
    stream = np.concatenate(parts)
    whole = listened(phrases, [stream])
    assert [text for text, _ in whole] == [BANK[0], "", BANK[2]]
    assert 0.1 < whole[0][1] - (len(parts[0]) / RATE_HZ - 0.6) < 0.45
    assert listened(phrases, pieces(stream, shares)) == whole
    assert listened(phrases, [stream[: round(whole[0][1] * RATE_HZ) + 5]]) == whole[:1]


def test_a_phrase_that_begins_another_waits_for_the_rest(phrases_model, face):
    bank = ["Please phone my family", "Please phone my family doctor tomorrow"]
    parts = [face.rest(0.5), face.mouth(bank[0], 0.17), face.mouth("doctor tomorrow", 0.17)]
    stream = [*parts, face.rest(1), face.mouth(bank[0], 1)]
    assert [text for text, _ in listened(Recogniser(phrases_model, bank), stream)] == bank[::-1]


def test_endless_movement_and_long_rest_hold_no_memory(phrases, face, caplog):
    listener = Listener(phrases, RATE_HZ)
    for text in SENTENCES[:8]:
        assert not listener.push(face.mouth(text, 0))
    assert "No pause in 15 s" in caplog.text
    for _ in range(6):
        listener.push(face.rest(1))
    assert sum(map(len, listener._blocks)) <= 2 * RATE_HZ


def test_real_silent_sentences(shared_data):
    root = shared_data / "emg-uka"
    takes = uka.takes(root, "008-002", "silent", "train")
    bank = uka.bank(root, takes[30:], takes[:30], 100)
    scores = evaluate(Recogniser(enrol(takes[:30], "phrases", "en"), bank), takes[30:])
    assert scores["accuracy"] >= 0.9
    assert scores["spoken_right"] >= 0.7
    assert scores["outside_spoken"] == 0


def test_real_mouthed_words(shared_data):
    takes = list(by_repeat(read_takes([shared_data / "mouthed-words"], Selection("sess3"))))
    model = enrol([take for take, k in takes if k < 5], "words", "en")
    assert evaluate(Recogniser(model), [take for take, k in takes if k >= 5])["accuracy"] >= 0.88
