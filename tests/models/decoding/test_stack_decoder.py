"""The trellis and the search, against sums over every sentence of a tiny vocabulary."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emgvoice.models.acoustic import hmm, states
from emgvoice.models.acoustic.model import Topology
from emgvoice.models.decoding.drafts import lattice, stack, suffix_tree
from emgvoice.models.decoding.drafts.trellis import Trellis
from emgvoice.models.lexicon.pronunciation import pronounce

WORDS = sorted(["ah", "pit", "sit", "see"], key=lambda word: pronounce(word, "en"))
PHONES = [pronounce(word, "en")[0] for word in WORDS]
UNIGRAMS = np.array([0.4, 0.3, 0.2, 0.1])
FRAMES = 14  # too few for more than five words


def topology(skip):
    def arcs(distinct, which):
        return states.arcs(distinct[which], np.full(len(which), 2.0), skip)

    return Topology(states.chain, states.junction, arcs)


TREE, DISTINCT = suffix_tree.grow(PHONES, topology(0.0))
SENTENCES = [each for count in range(1, 6) for each in product(range(4), repeat=count)]


def trellis(seed, tree=TREE):
    likely = np.exp(np.random.default_rng(seed).uniform(-4, 0, (FRAMES, len(DISTINCT))))
    return Trellis(tree, likely.astype(np.float32), UNIGRAMS)


def every_sentence(own):
    return {each: np.exp(own.sentence([PHONES[k] for k in each])) for each in SENTENCES}


def test_a_sentence_scores_as_its_chain_does():
    own, chain = trellis(0), states.as_diphones(states.chain([PHONES[1], PHONES[0]]))
    which = [DISTINCT.tolist().index(row) for row in chain.tolist()]
    arcs = states.arcs(chain, np.full(len(chain), 2.0), 0.0)
    arcs[-2:, 2] = 0
    moves = sum(np.diag(arcs[: len(chain) - k, k], k) for k in range(3))
    forward = np.eye(len(chain))[0] * own.likely[0, which]
    for row in own.likely[1:]:
        forward = forward @ moves * row[which]
    expected = np.log(forward[-1] * arcs[-1, 1])
    assert own.sentence([PHONES[1], PHONES[0]]) == pytest.approx(expected, abs=1e-4)
    assert len(hmm.distinct(DISTINCT)[0]) == len(DISTINCT)


@pytest.mark.parametrize("seed", range(3))
def test_each_next_word_sums_over_all_that_can_follow_it(seed):
    own = trellis(seed)
    fits = every_sentence(own)
    forwards, gains, _ = own.extended(own.start()[None], *np.array([[0], [0], [1]]))
    found = np.exp(own.next_words(forwards, TREE.lasts[[1]])[0] + gains[0])
    expected = [
        sum(fit * UNIGRAMS[list(s[2:])].prod() for s, fit in fits.items() if s[:2] == (1, word))
        for word in range(4)
    ]
    assert found == pytest.approx([*expected, fits[1,]], rel=0.01)


@given(st.integers(0, 99), st.integers(0, 3))
def test_a_word_scores_alike_in_the_vocabulary_and_outside_it(seed, word):
    own = trellis(seed, suffix_tree.grow(PHONES, topology(0.1))[0])
    (forward,), (gain,), _ = own.extended(own.start()[None], *np.array([[0], [0], [word]]))
    spelt, spelt_gain, _ = own.spelt_out(own.start(), 0, PHONES[word])
    assert (spelt_gain, *spelt) == pytest.approx((gain, *forward))


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_best_sentence_and_draws_by_the_posteriors(seed):
    own = trellis(seed)
    posteriors = {
        tuple(WORDS[k] for k in each): fit * UNIGRAMS[list(each)].prod()
        for each, fit in every_sentence(own).items()
    }
    logs = dict(zip(WORDS, np.log(UNIGRAMS), strict=True))

    def predict(beginnings):
        so_far = np.array([sum(map(logs.get, each), 0.0) for each in beginnings])
        return so_far, np.tile(np.float32([*logs.values(), 0]), (len(beginnings), 1))

    root = stack.Beginning((), own.start(), 0, 0.0, 0.0)
    endings = stack.search(own, WORDS, predict, root, stack.Beam(100, 30.0))
    best = max(posteriors, key=posteriors.get)
    assert endings[0].beginning.words == best
    share = posteriors[best] / sum(posteriors.values())
    assert lattice.drawn(endings, 1.0)[best] / 200 == pytest.approx(share, abs=0.06)
