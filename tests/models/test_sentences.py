from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st

from emgvoice.app.profile.models import load_model, save_model
from emgvoice.app.profile.wording import read_vocabulary
from emgvoice.drivers.datasets.takes import Selection, read_takes
from emgvoice.dsp.signals import HeardPhone, Take
from emgvoice.models.acoustic.wand import bundling, mapping
from emgvoice.models.decoding.sentences import beam, lattice, prefix_tree
from emgvoice.models.decoding.sentences.compiled_ngrams import grammar
from emgvoice.models.evaluation.sentences import evaluate
from emgvoice.models.lexicon.forced_alignment import heard_phones
from emgvoice.models.lexicon.phones import NAMES, NUMBERS
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.lexicon.word_errors import wrong_words
from emgvoice.models.lm.builtin import general
from emgvoice.models.lm.vocabulary import Vocabulary, Wording
from emgvoice.models.recognisers.sentences import SentenceRecogniser
from emgvoice.models.training.recognisers import sentence_network as network
from emgvoice.models.training.recognisers.sentences import RECIPES
from emgvoice.models.training.recognisers.trainer import adapted, enrol
from support.mouthing import BANK, RATE_HZ, SENTENCES, Face, signal

WORDS = sorted({word for text in BANK + SENTENCES[:8] for word in tokens(text)})
NEW = ["could i phone my family", "please have some good water", "my family cannot breathe"]


def recogniser(model, words=WORDS, **more):
    return SentenceRecogniser(model, Wording(words, "en", general("en"), **more))


@pytest.mark.parametrize("recipe", RECIPES)
def test_each_recipe_recognises_new_orders_of_new_words(recipe, face, tmp_path, monkeypatch):
    monkeypatch.setattr(network, "_MOST_STEPS", 100)
    save_model(tmp_path, enrol(Face().takes(SENTENCES), "sentences", "en", recipe=recipe))
    scores = evaluate(recogniser(load_model(tmp_path, "sentences")), face.takes(NEW))
    assert scores["wer"] < 0.15
    assert (scores["words"], scores["outside_vocabulary"], scores["simulated"]) == (14, 0, True)


@pytest.mark.parametrize("history", [[], ["some"], ["could", "i"]])
def test_the_search_finds_what_trying_every_sentence_finds(history):
    """Each phone is one state here, and the frames favour `history` and then noise."""
    vocabulary = Vocabulary(Wording(["i", "could", "some", "sum", "so"], "en", general("en")))
    grown, rows = prefix_tree.grow(
        vocabulary.pronunciations, lambda _, b, __: [(NUMBERS[b.name],)] * 2
    )
    said = [[NUMBERS[p.name] for p in word] for word in vocabulary.pronunciations]
    wanted = [p for word in history for p in said[vocabulary.words.index(word)]]
    scores = -np.random.default_rng(0).uniform(0, 3, (2 * len(wanted) + 11, len(NAMES)))
    scores[np.arange(2 * len(wanted)), np.repeat(wanted, 2).astype(int)] = 0
    arcs = np.tile([-0.7, -0.7, -1e4], (len(rows), 1))
    language = grammar(vocabulary.model, grown, 1.0, np.zeros(len(said) + 2))
    space = beam.Space(rows[:, 0], arcs, grown, language, 90.0, 4000)
    found = beam.search(scores.astype(np.float32), space)

    def total(sentence):
        chain = np.repeat([*(p for word in sentence for p in said[word]), 0], 2)
        best = np.where(np.arange(len(chain)) < 2, scores[0, chain], -np.inf)
        for row in scores[1:]:
            best = np.maximum(best, np.append(-np.inf, best[:-1])) + row[chain]
        return best[-2:].max() + vocabulary.model.sentence_log(sentence)

    every = [each for n in range(1, 5) for each in product(range(len(said)), repeat=n)]
    proposed = lattice.best_sentences(*found, 5)
    assert proposed[0] == max(every, key=total)
    assert len(set(proposed)) == 5
    assert list(map(total, proposed)) == sorted(map(total, proposed), reverse=True)


def test_rest_twitches_and_unknown_words_are_not_spoken(sentences_model, face):
    listening = recogniser(sentences_model)
    assert listening.recognise(signal(face.mouth(NEW[0]))).text == NEW[0]
    unknown = face.mouth("Xylophones echo through Zanzibar")
    for samples in (face.rest(2), face.burst(1), face.rest(0.01), 0 * face.rest(1), unknown):
        assert not listening.recognise(signal(samples)).text


@given(st.integers(0, 900), st.sampled_from([0, 1e-9, 1, 1e9, np.nan]))
def test_any_signal_gets_a_verdict(sentences_model, length, gain):
    samples = gain * Face().mouth("water")[:length]
    verdict = recogniser(sentences_model, ["water", "good"]).judge(samples, RATE_HZ)
    assert 0 <= verdict.confidence <= 1


def test_own_text_and_a_rescorer_decide_between_words_that_sound_the_same(sentences_model, face):
    take, words = signal(face.mouth("good night")), ["good", "night", "Knight"]

    def guess(**more):
        return recogniser(sentences_model, words, **more).recognise(take).guess

    assert guess() == "good night"
    assert guess(text=["Good knight!"] * 9) == "good Knight"
    assert guess(rescorer=lambda texts: 30.0 * np.equal(texts, "good knight")) == "good Knight"


def test_a_refit_follows_moved_electrodes(sentences_model):
    moved = Face(seed=2, placing=1)
    refitted, test = adapted(sentences_model, moved.takes(SENTENCES[:20]), "en"), moved.takes(NEW)
    before, after = (evaluate(recogniser(m), test)["wer"] for m in (sentences_model, refitted))
    assert after < 0.3 < before


def test_spectral_mapping_gives_a_weak_dull_mode_the_loud_ones_spectrum(face):
    loud = [face.mouth(text) - 3000 for text in BANK]
    quiet = [0.1 * (x[1:] + 0.6 * x[:-1]) for x in loud]
    mapped = mapping.Mapping.fitted(quiet + loud, ["silent"] * 4 + ["audible"] * 4)
    np.testing.assert_array_equal(mapped(loud[0]), loud[0])
    ratio = mapping.spectrum(mapped(quiet[0])) / mapping.spectrum(loud[0])
    np.testing.assert_allclose(ratio[2:], 1, atol=0.15)


def test_bundling_asks_first_what_tells_frames_apart():
    rng = np.random.default_rng(0)
    answers, root = rng.integers(2, size=(600, 5)).astype(float), np.ones(600, np.int64)
    splits = bundling.grow(rng.standard_normal((600, 4)) + 5 * answers[:, 3:4], root, answers)
    assert splits.question[0] == 3
    assert splits.gain[0] == pytest.approx(600 * np.log(2), rel=0.1)
    shares = bundling.leaves(splits, root[:1], np.full((1, 5), np.nan))
    assert shares.sum() == pytest.approx(1)
    assert shares.max() < 0.6


def test_a_corpus_labels_audible_takes_and_never_silent_ones(face):
    take = Take(signal(face.rest(1)), "me", mode="audible", phones=(HeardPhone(0.25, 0.45, "M"),))
    assert np.flatnonzero(heard_phones(take, "en", 1) == NUMBERS["M"]).tolist() == [*range(20, 40)]
    assert not len(heard_phones(replace(take, mode="silent"), "en", 1))
    noise = soxr.resample(face.rest(0.2)[:, 0] - 3000, RATE_HZ, 16_000)
    assert not len(heard_phones(replace(take, phones=(), audio=noise, text=NEW[0]), "en", 1))


def test_word_errors_ignore_case_and_punctuation():
    assert wrong_words("Good morning, my family!", "good morning to my families") == 2


def test_audio_is_aligned_much_as_the_corpus_has_it(shared_data):
    takes = read_takes([shared_data / "emg-uka"], Selection("008-001", None, "train"))[:5]
    theirs, ours = (
        np.concatenate([heard_phones(t, "en", t.emg.seconds) for t in each])
        for each in (takes, [replace(take, phones=()) for take in takes])
    )
    assert np.mean(ours == theirs) > 0.6


def test_real_silent_sentences_are_mostly_right(shared_data):
    root = shared_data / "emg-uka"
    takes = read_takes([root], Selection("002-001", "silent", "train"))
    model = enrol(takes[:32], "sentences", "en", recipe="articulation")
    words = sorted({word for take in takes[32:] for word in tokens(take.text)})
    assert evaluate(recogniser(model, words), takes[32:])["wer"] < 0.45
    assert len(read_vocabulary(root / "Supplementary" / "dictionary.test", "en")) == 83
