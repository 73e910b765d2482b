"""From an utterance to its n-best sentences, for models of format 1 and the recipe `wand`.

The beam search proposes sentences. A second pass scores them as phrases are, by the forward
algorithm with each phone's full triphone context. A neural language model may rescore the best.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.metrics import word_errors
from emgvoice.models.acoustic import hmm, states
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.acoustic.model import AcousticModel
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.decoding.calibration import FORMAT_1_SENTENCES
from emgvoice.models.decoding.hypothesis import Hypothesis, TimedWord, word_support, word_times
from emgvoice.models.decoding.phrases.decoder import PhraseDecoder
from emgvoice.models.decoding.result import OFFERED, RecognitionResult
from emgvoice.models.decoding.scores import Scores
from emgvoice.models.decoding.sentences import beam, lattice, prefix_tree
from emgvoice.models.decoding.sentences.compiled_ngrams import compile_ngrams
from emgvoice.models.lm.vocabulary import LanguageResources, Vocabulary
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser

# Chosen by cross-validation on training takes; docs/sentences.md has the method.
_BEAM = 40.0
_MOST_TOKENS = 6000
_PROPOSED = 100  # the length of the n-best list
_RESCORED = 24  # a neural language model is too slow for all that are proposed


class ConfidenceFeatures(NamedTuple):
    """The inputs of the logistic fit that gives the best sentence's confidence."""

    # The root of the share of its words in which the other sentences are expected to differ.
    disagreement: float
    # For each moving frame, its log likelihood ratio against a free phone loop.
    gain: float
    # For each word, its language-model score. Words outside the vocabulary make odd sentences.
    fluency: float


class NBestList(NamedTuple):
    """Sentences as word numbers, best first, with their posteriors among themselves."""

    sentences: list[lattice.Sentence]
    posteriors: Floats


class SentenceDecoder:
    """Searches one vocabulary. It keeps nothing from one utterance to the next."""

    def __init__(
        self, model: StoredRecogniser, acoustic_model: AcousticModel, resources: LanguageResources
    ) -> None:
        self.vocabulary = vocabulary = Vocabulary(resources)
        self._acoustic_model, self._rescorer = acoustic_model, resources.rescorer
        self._regression = model.part(ArticulatoryRegression)
        self._calibration = c = model.numbers(FORMAT_1_SENTENCES)
        tree, rows = prefix_tree.grow(vocabulary.pronunciations, acoustic_model.topology.junction)
        distinct, which = hmm.distinct(rows)
        arcs = np.log(np.maximum(acoustic_model.topology.arcs(distinct, which), 1e-300))
        self._scorer = acoustic_model.scorer(distinct)
        self._bonus = c.language_weight * vocabulary.bonus
        self._bonus[:-2] += c.word_bonus
        ngrams = compile_ngrams(vocabulary.model, tree, c.language_weight, self._bonus)
        self._space = beam.SearchSpace(which, arcs, tree, ngrams, _BEAM, _MOST_TOKENS)

    def result(
        self, emissions: Floats, utterance: Utterance, threshold: float
    ) -> RecognitionResult:
        """Recognise an utterance from its (frames, dimensions)."""
        if not (n_best := self._search(emissions)).sentences:
            return RecognitionResult.of_nothing((), threshold)
        texts = tuple(map(self.vocabulary.text, n_best.sentences[:OFFERED]))
        scores = self._scores(n_best, utterance)
        scores = scores if utterance.is_usable else scores.ruled_out()
        words = self._words(n_best, emissions, utterance.start_s)
        return RecognitionResult(texts, scores, threshold, Hypothesis(words, len(words)))

    def _search(self, emissions: Floats) -> NBestList:
        """The likeliest sentences for (frames, dimensions); none if no word fits into them."""
        sentences = self._proposed(emissions)
        if not sentences:
            return NBestList([], np.zeros(0))
        scores = self._acoustic_scores(emissions, sentences) + [
            self._language_score(each) for each in sentences
        ]
        order = np.argsort(-scores, kind="stable")[: _RESCORED if self._rescorer else None]
        sentences, scores = [sentences[k] for k in order], scores[order]
        if self._rescorer:
            scores += self._rescored(sentences)
        order = np.argsort(-scores, kind="stable")
        posteriors = special.softmax(self._calibration.n_best_sharpness * scores[order])
        return NBestList([sentences[k] for k in order], posteriors)

    def _words(self, n_best: NBestList, emissions: Floats, start_s: float) -> tuple[TimedWord, ...]:
        """The best sentence's words. A word's posterior is that of the sentences that share it."""
        best, vocabulary = n_best.sentences[0], self.vocabulary
        shares = word_support(best, zip(*n_best, strict=True))
        pronunciations = [vocabulary.pronunciations[k] for k in best]
        times = word_times(self._acoustic_model, emissions, pronunciations, start_s)
        return tuple(
            TimedWord(vocabulary.entries[k], *own, min(float(share), 1.0))
            for k, own, share in zip(best, times, shares, strict=True)
        )

    def _scores(self, n_best: NBestList, utterance: Utterance) -> Scores:
        """Log odds of the first OFFERED sentences.

        The best one's posterior is the expected share of its words that are right.
        """
        best, c = n_best.sentences[0], self._calibration
        errors = [word_errors(np.array(best), np.array(each)) for each in n_best.sentences]
        disagreement = min(float(n_best.posteriors @ np.array(errors)) / len(best), 1.0)
        chain = states.chain([self.vocabulary.pronunciations[k] for k in best])
        match = PhraseDecoder(self._regression, [chain]).match(utterance.frames)
        gain = max(match.gains[0] / max(match.moving_frames, 1), -2.0)
        features = ConfidenceFeatures(
            disagreement**0.5, gain, self._language_score(best) / len(best)
        )
        odds = c.offset + np.dot((c.disagreement, c.gain, c.fluency), features)
        scores = Scores.of_sentences(odds, len(n_best.sentences[:OFFERED]))
        return scores if match.is_speech else scores.ruled_out()

    def _proposed(self, emissions: Floats) -> list[lattice.Sentence]:
        scores = self._scorer(emissions)
        scores = hmm.floored(scores, scores.max(axis=1)).astype(np.float32, copy=False)
        return lattice.best_sentences(*beam.search(scores, self._space), _PROPOSED)

    def _acoustic_scores(self, emissions: Floats, sentences: list[lattice.Sentence]) -> Floats:
        topology, pronunciations = self._acoustic_model.topology, self.vocabulary.pronunciations
        chains = [topology.chain([pronunciations[k] for k in sentence]) for sentence in sentences]
        distinct, which = hmm.distinct(np.concatenate(chains))
        scores = self._acoustic_model.scorer(distinct)(emissions).astype(float)
        likely = hmm.relative(scores, scores.max(axis=1))
        starts = np.cumsum([0, *map(len, chains)])
        steps = hmm.chain_steps(likely, which, topology.arcs(distinct, which), starts)
        return np.asarray(steps.sum(axis=1))

    def _language_score(self, sentence: lattice.Sentence) -> float:
        own = self.vocabulary.model.sentence_log(sentence)
        return float(self._calibration.language_weight * own + self._bonus[list(sentence)].sum())

    def _rescored(self, sentences: list[lattice.Sentence]) -> Floats:
        """What each score gains when the rescorer takes its share of the language weight."""
        assert self._rescorer
        words, model, c = self.vocabulary.words, self.vocabulary.model, self._calibration
        new = self._rescorer([" ".join(words[k] for k in each) for each in sentences])
        old = [model.sentence_log(each) - c.rescorer_word_bonus * len(each) for each in sentences]
        return c.language_weight * c.rescorer_share * (new - old)
