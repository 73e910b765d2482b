"""From an utterance to its likeliest sentences, and how much of the best is likely right.

The beam search proposes sentences. They then form a small bank, in which each phone knows both
of its neighbours, and are scored as phrases are.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.metrics import word_errors
from emgvoice.models.acoustic import hmm, states
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.acoustic.recipes import acoustic_model_for
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.decoding.phrases import PhraseDecoder
from emgvoice.models.decoding.result import OFFERED, Scores
from emgvoice.models.decoding.sentences import beam, lattice, prefix_tree
from emgvoice.models.decoding.sentences.compiled_ngrams import compile_ngrams
from emgvoice.models.lm.vocabulary import LanguageResources, Vocabulary
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser

# Chosen by cross-validation on training takes; docs/sentences.md has the method.
_LANGUAGE_WEIGHT, _EACH_WORD = 3.4, -3.0
_BEAM, _MOST_TOKENS = 40.0, 6000
_PROPOSED, _RESCORED = 100, 24
_RESCORER_SHARE, _RESCORER_EACH_WORD = 0.7, 0.7
# Scores to chances among the proposed sentences.
_SHARPNESS = 0.1
# The log odds that a word is right: a constant, then for each of `Doubts`.
_CALIBRATION = (3.85, -3.8, 2.85, 0.16)


class ConfidenceFeatures(NamedTuple):
    # The root of the share of its words in which the other sentences are expected to differ.
    disagreement: float
    # For each moving frame, what its phones gain over a free run of any phones.
    gain: float
    # For each word, its score in the language. Words outside the vocabulary make odd sentences.
    fluency: float


class NBestList(NamedTuple):
    """The best sentences, best first."""

    texts: tuple[str, ...]
    features: ConfidenceFeatures
    is_speech: bool


class SentenceDecoder:
    def __init__(self, model: StoredRecogniser, resources: LanguageResources) -> None:
        self.vocabulary = vocabulary = Vocabulary(resources)
        self._acoustic_model, self._rescorer = acoustic_model_for(model), resources.rescorer
        self._regression = model.part(ArticulatoryRegression)
        grown, rows = prefix_tree.grow(vocabulary.pronunciations, self._acoustic_model.junction)
        distinct, which = hmm.distinct(rows)
        arcs = np.log(np.maximum(self._acoustic_model.arcs(distinct, which), 1e-300))
        self._targets = self._acoustic_model.targets(distinct)
        self._bonus = _LANGUAGE_WEIGHT * vocabulary.bonus
        self._bonus[:-2] += _EACH_WORD
        language = compile_ngrams(vocabulary.model, grown, _LANGUAGE_WEIGHT, self._bonus)
        self._space = beam.SearchSpace(which, arcs, grown, language, _BEAM, _MOST_TOKENS)

    def __call__(self, utterance: Utterance) -> tuple[tuple[str, ...], Scores]:
        """The best sentence's chance is the share of its words that are expected to be right."""
        texts, features, is_speech = self.read(utterance)
        odds = np.full(len(texts), -30.0)
        odds[0] = np.dot(_CALIBRATION, (1, *features))
        scores = Scores(odds, -np.arange(len(texts), dtype=float))
        return texts, scores if is_speech else scores.ruled_out()

    def read(self, utterance: Utterance) -> NBestList:
        points = self._acoustic_model.points(utterance)
        sentences = self._proposed(points)
        if not sentences:
            return NBestList(("",), ConfidenceFeatures(1, 0, 0), False)
        scores = self._fits(points, sentences) + [self._language(each) for each in sentences]
        order = np.argsort(-scores, kind="stable")[: _RESCORED if self._rescorer else None]
        sentences, scores = [sentences[k] for k in order], scores[order]
        if self._rescorer:
            scores += self._rescored(sentences)
        best = [sentences[k] for k in np.argsort(-scores, kind="stable")[:OFFERED]]
        errors = [word_errors(np.array(best[0]), np.array(each)) for each in sentences]
        disagreement = min(special.softmax(_SHARPNESS * scores) @ errors / len(best[0]), 1.0)
        chain = states.chain([self.vocabulary.pronunciations[k] for k in best[0]])
        fit = PhraseDecoder(self._regression, [chain]).fit(utterance.frames)
        gain = max(fit.gains[0] / max(fit.moving_frames, 1), -2.0)
        features = ConfidenceFeatures(
            disagreement**0.5, gain, self._language(best[0]) / len(best[0])
        )
        texts = tuple(map(self.vocabulary.text, best))
        return NBestList(texts, features, fit.is_speech)

    def _proposed(self, points: Floats) -> list[lattice.Sentence]:
        scores = self._acoustic_model.scores(points, self._targets)
        scores = hmm.floored(scores, scores.max(axis=1)).astype(np.float32, copy=False)
        return lattice.best_sentences(*beam.search(scores, self._space), _PROPOSED)

    def _fits(self, points: Floats, sentences: list[lattice.Sentence]) -> Floats:
        acoustic_model, said = self._acoustic_model, self.vocabulary.pronunciations
        chains = [acoustic_model.chain([said[k] for k in sentence]) for sentence in sentences]
        distinct, which = hmm.distinct(np.concatenate(chains))
        scores = acoustic_model.scores(points, acoustic_model.targets(distinct)).astype(float)
        likely, starts = (
            hmm.relative(scores, scores.max(axis=1)),
            np.cumsum([0, *map(len, chains)]),
        )
        steps = hmm.chain_steps(likely, which, acoustic_model.arcs(distinct, which), starts)
        return np.asarray(steps.sum(axis=1))

    def _language(self, sentence: lattice.Sentence) -> float:
        own = self.vocabulary.model.sentence_log(sentence)
        return float(_LANGUAGE_WEIGHT * own + self._bonus[list(sentence)].sum())

    def _rescored(self, sentences: list[lattice.Sentence]) -> Floats:
        """What changes when the rescorer takes its share of the language's weight."""
        assert self._rescorer
        words, model = self.vocabulary.words, self.vocabulary.model
        new = self._rescorer([" ".join(words[k] for k in each) for each in sentences])
        old = [model.sentence_log(each) - _RESCORER_EACH_WORD * len(each) for each in sentences]
        return _LANGUAGE_WEIGHT * _RESCORER_SHARE * (new - old)
