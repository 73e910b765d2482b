import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.recognisers.endpointer import Endpointer
from support.mouthing import BANK, RATE_HZ, SENTENCES, Face
from support.recognisers import enrol, opened

SAID = "could I have some water"
WORDS = [*SAID.split(), "good", "morning", "please", "phone"]


@pytest.fixture(scope="module", params=["phrases", "words", "sentences", "wand"])
def case(request, phrases_model, words_model, sentences_model):
    if request.param == "wand":
        return opened(enrol(Face().takes(SENTENCES), "sentences", "en", recipe="wand"), WORDS), SAID
    return {
        "phrases": (opened(phrases_model, BANK), BANK[1]),
        "words": (opened(words_model), "hotel"),
        "sentences": (opened(sentences_model, WORDS), SAID),
    }[request.param]


@given(shares=st.lists(st.floats(0, 1), max_size=5))
def test_the_result_is_the_same_however_the_samples_are_cut(case, shares):
    recogniser, text = case
    samples, stream = Face(seed=1).mouth(text), recogniser.stream(RATE_HZ)
    for block in np.split(samples, sorted(int(share * len(samples)) for share in shares)):
        stream.push(block)
    result, whole = stream.finish(), recogniser.recognise_samples(samples, RATE_HZ)
    assert (result.guess, result.hypothesis) == (text, whole.hypothesis)
    assert np.array_equal(result.posteriors, whole.posteriors)


def test_words_come_with_the_times_at_which_they_were_mouthed(case):
    recogniser, text = case
    samples = Face(seed=1).mouth(text, rest_s=1.5)
    found = recogniser.recognise_samples(samples, RATE_HZ).hypothesis
    assert (tokens(found.text), found.committed) == (tokens(text), len(tokens(text)))
    edges = [time_s for word in found.words for time_s in (word.start_s, word.end_s)]
    assert edges == sorted(edges)
    assert (edges[0], edges[-1]) == pytest.approx((1.5, len(samples) / RATE_HZ - 1.5), abs=0.15)
    assert all(0.5 < word.posterior <= 1 for word in found.words)


def test_a_slow_search_begins_within_the_pause_and_gives_way_if_speech_goes_on(sentences_model):
    recogniser, face, searched_s = opened(sentences_model, WORDS), Face(seed=1), []
    recogniser.is_slow, search = True, recogniser.recognise_samples
    recogniser.recognise_samples = lambda x, hz: searched_s.append(len(x) / hz) or search(x, hz)
    halves = face.mouth("could I have", rest_s=0.25), face.mouth("some water", rest_s=0.25)
    signal, endpointer = (
        np.vstack([face.rest(1), *halves, face.rest(1)]),
        Endpointer(recogniser, RATE_HZ),
    )
    (heard,) = [each for block in np.array_split(signal, 50) for each in endpointer.push(block)]
    assert (heard.result.guess, len(searched_s)) == (SAID, 2)
    assert heard.decided_s - heard.began_s - searched_s[-1] == pytest.approx(0.36, abs=0.05)


def test_words_appear_during_the_mouthing(sentences_model):
    endpointer, so_far, heard = Endpointer(opened(sentences_model, WORDS), RATE_HZ), [], []
    for block in np.array_split(Face(seed=1).mouth(SAID, rest_s=1.2), 40):
        heard += endpointer.push(block)
        so_far += [endpointer.hypothesis] if endpointer.hypothesis else []
    assert [each.result.guess for each in heard] == [SAID]
    texts = list(dict.fromkeys(each.text for each in so_far))
    assert sum(SAID.startswith(text) for text in texts) >= 3
    assert {each.committed for each in so_far} == {0}
