"""The delay `clear`: 300 ms of look-ahead, guided by a streaming beam search over words.

A network's best guess at a sound is the mean of all that it might be, which mumbles. The search
knows which phones make words, and the `speaker` network says those as the person would.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import LOG_F0, WIDTH
from emgvoice.models.acoustic import hmm, states
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.decoding.calibration import FORMAT_1_SENTENCES
from emgvoice.models.decoding.sentences import beam, prefix_tree
from emgvoice.models.decoding.sentences.compiled_ngrams import compile_ngrams
from emgvoice.models.lm.vocabulary import LanguageResources, Vocabulary
from emgvoice.models.runtime.sessions import open_session
from emgvoice.models.voice.model import VoiceModel
from emgvoice.models.voice.network import Network

AHEAD_HOPS = 14  # the network's look-ahead
SPEAKER_BEFORE = 6  # hops that the speaker network sees before its own
SPEAKER_AFTER = 1  # and after it
# The search moves on every second hop, and decides this many of its steps late.
_LATE_STEPS = 7
_LATE_HOPS = 2 * _LATE_STEPS + 1 + SPEAKER_AFTER
# Chosen on training takes held aside.
_SIGNAL_WEIGHT = 0.9  # the acoustic scale
_BEAM = 40.0
_MOST_TOKENS = 2000
_SHARPNESS = 0.2  # from the tokens' scores to state posteriors
_SPEAKER_SHARE = 0.6  # of each frame; the rest is the voice's own network's


def looking_ahead(model: VoiceModel, resources: Callable[[], LanguageResources]) -> VoiceModel:
    """The same voice at the delay `clear`, with its network, guide and lag.

    A voice that was trained without text has no search: it only looks ahead.
    """
    network, lag = Network(model.graphs["clear"], "The voice's network for 'clear'"), AHEAD_HOPS
    guide = None
    if model.sentences:
        guide, lag = partial(_Guide, _Shared(model, resources())), lag + _LATE_HOPS
    return replace(model, spec=replace(model.spec, lag_hops=lag), network=network, guide=guide)


class _Shared:
    """The search space, state embeddings and speaker network, which all runs can share."""

    def __init__(self, model: VoiceModel, resources: LanguageResources) -> None:
        assert model.sentences
        vocabulary, regression = Vocabulary(resources), model.sentences.part(ArticulatoryRegression)
        tree, rows = prefix_tree.grow(vocabulary.pronunciations, states.junction)
        distinct, which = hmm.distinct(rows)
        arcs = states.arcs(rows, regression.state_frames(distinct)[which])
        arcs = np.log(np.maximum(arcs, 1e-300))
        weights = model.sentences.numbers(FORMAT_1_SENTENCES)
        bonus = np.append(np.full(len(vocabulary.words), weights.word_bonus), (0, 0))
        ngrams = compile_ngrams(vocabulary.model, tree, weights.language_weight, bonus)
        self.space = beam.SearchSpace(which, arcs, tree, ngrams, _BEAM, _MOST_TOKENS)
        self.described = states.describe(distinct).astype(np.float32)
        embedding = open_session(model.graphs["states"], "The voice's states")
        (embeddings,) = embedding.run(None, {"rows": self.described})
        self.weights = _SIGNAL_WEIGHT * embeddings
        self.bias = -0.5 * _SIGNAL_WEIGHT * (embeddings**2).sum(axis=1)
        self.speaker = open_session(model.graphs["speaker"], "The voice's speaker")
        self.silence = np.array([model.spec.gate.quiet_below_c0 - 3, *model.spec.mean_frame[1:]])


class _Guide:
    """Blends the network's frames with the speaker's for the decoded states, _LATE_HOPS later.

    Each row that it takes is a speech frame, followed by that frame's embedding.
    """

    def __init__(self, shared: _Shared) -> None:
        self._shared = shared
        self._search = beam.StreamingSearch(shared.space, _LATE_STEPS, _SHARPNESS)
        rest = states.describe(states.chain([])[:1]).astype(np.float32)
        self._described = np.repeat(rest, SPEAKER_BEFORE + SPEAKER_AFTER, axis=0)
        self._guessed, self._spoken = deque([shared.silence] * _LATE_HOPS), deque([shared.silence])
        self._waiting: Floats | None = None

    def __call__(self, given: Floats) -> Floats:
        frames = np.empty((len(given), WIDTH))
        for frame, row in zip(frames, given, strict=True):
            self._guessed.append(row[:WIDTH])
            if self._waiting is None:
                self._waiting = row[WIDTH:]
            else:
                self._spoken.extend(self._step((self._waiting + row[WIDTH:]) / 2))
                self._waiting = None
            guessed = self._guessed.popleft()
            frame[:] = guessed + _SPEAKER_SHARE * (self._spoken.popleft() - guessed)
            frame[LOG_F0] = guessed[LOG_F0]  # the face knows the intonation better
        return frames

    def _step(self, embedding: Floats) -> Floats:
        shared = self._shared
        scores = (shared.weights @ np.nan_to_num(embedding).astype(np.float32) + shared.bias)[None]
        chosen, posteriors = self._search(hmm.floored(scores, scores.max(axis=1))[0])
        rows = self._described[-SPEAKER_BEFORE - SPEAKER_AFTER :]
        newest = posteriors @ shared.described[chosen] if len(chosen) else rows[-1]
        self._described = np.vstack([rows, newest, newest], dtype=np.float32)
        return np.asarray(shared.speaker.run(None, {"rows": self._described})[0])
