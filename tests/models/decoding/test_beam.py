from itertools import product

import numpy as np
import pytest

from emgvoice.models.decoding.sentences import beam, lattice, prefix_tree
from emgvoice.models.decoding.sentences.compiled_ngrams import compile_ngrams
from emgvoice.models.lexicon.phones import NAMES, NUMBERS
from emgvoice.models.lm.builtin import builtin_ngrams
from emgvoice.models.lm.vocabulary import LanguageResources, Vocabulary


@pytest.mark.parametrize("history", [[], ["some"], ["could", "i"]])
def test_the_search_finds_what_trying_every_sentence_finds(history):
    """Each phone is one state here, and the frames favour `history` and then noise."""
    vocabulary = Vocabulary(
        LanguageResources(["i", "could", "some", "sum", "so"], "en", builtin_ngrams("en"))
    )
    grown, rows = prefix_tree.grow(
        vocabulary.pronunciations, lambda _, b, __: [(NUMBERS[b.name],)] * 2
    )
    said = [[NUMBERS[p.name] for p in word] for word in vocabulary.pronunciations]
    wanted = [p for word in history for p in said[vocabulary.words.index(word)]]
    scores = -np.random.default_rng(0).uniform(0, 3, (2 * len(wanted) + 11, len(NAMES)))
    scores[np.arange(2 * len(wanted)), np.repeat(wanted, 2).astype(int)] = 0
    arcs = np.tile([-0.7, -0.7, -1e4], (len(rows), 1))
    language = compile_ngrams(vocabulary.model, grown, 1.0, np.zeros(len(said) + 2))
    space = beam.SearchSpace(rows[:, 0], arcs, grown, language, 90.0, 4000)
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
