"""The voice with 300 ms of look-ahead, guided by a running search through the language's words.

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
from emgvoice.models.decoding.sentences import beam, prefix_tree
from emgvoice.models.decoding.sentences.compiled_ngrams import compile_ngrams
from emgvoice.models.lm.vocabulary import LanguageResources, Vocabulary
from emgvoice.models.runtime.sessions import open_session
from emgvoice.models.voice.model import VoiceModel
from emgvoice.models.voice.network import Network

# The network looks this many hops ahead. The speaker sees so many hops before and after its own.
AHEAD_HOPS = 14
SPEAKER_BEFORE, SPEAKER_AFTER = 6, 1
# The search moves on every second hop, and decides this many of its steps late.
_LATE_STEPS = 7
_LATE_HOPS = 2 * _LATE_STEPS + 1 + SPEAKER_AFTER
# Chosen on training takes held aside.
_SIGNAL_WEIGHT, _LANGUAGE_WEIGHT, _EACH_WORD = 0.9, 3.4, -3.0
_BEAM, _MOST_TOKENS, _SHARPNESS = 40.0, 2000, 0.2
_SPEAKER_SHARE = 0.6


def looking_ahead(model: VoiceModel, resources: Callable[[], LanguageResources]) -> VoiceModel:
    """A voice that was trained without text only looks ahead."""
    network, lag = Network(model.graphs["clear"], "The voice's network for 'clear'"), AHEAD_HOPS
    guide = None
    if model.sentences:
        guide, lag = partial(_Guide, _Knowledge(model, resources())), lag + _LATE_HOPS
    return replace(model, spec=replace(model.spec, lag_hops=lag), network=network, guide=guide)


class _Knowledge:
    """All that runs can share."""

    def __init__(self, model: VoiceModel, resources: LanguageResources) -> None:
        assert model.sentences
        vocabulary, regression = Vocabulary(resources), model.sentences.part(ArticulatoryRegression)
        grown, rows = prefix_tree.grow(vocabulary.pronunciations, states.junction)
        distinct, which = hmm.distinct(rows)
        arcs = states.arcs(rows, regression.state_frames(distinct)[which])
        arcs = np.log(np.maximum(arcs, 1e-300))
        bonus = np.append(np.full(len(vocabulary.words), _EACH_WORD), (0, 0))
        language = compile_ngrams(vocabulary.model, grown, _LANGUAGE_WEIGHT, bonus)
        self.space = beam.SearchSpace(which, arcs, grown, language, _BEAM, _MOST_TOKENS)
        self.described = states.describe(distinct).astype(np.float32)
        embedding = open_session(model.graphs["states"], "The voice's states")
        (embeddings,) = embedding.run(None, {"rows": self.described})
        self.weights = _SIGNAL_WEIGHT * embeddings
        self.bias = -0.5 * _SIGNAL_WEIGHT * (embeddings**2).sum(axis=1)
        self.speaker = open_session(model.graphs["speaker"], "The voice's speaker")
        self.silence = np.array([model.spec.gate.quiet_below_c0 - 3, *model.spec.mean_frame[1:]])


class _Guide:
    """From the network's frames, each with its place among the states, to frames _LATE_HOPS on."""

    def __init__(self, known: _Knowledge) -> None:
        self._known = known
        self._search = beam.StreamingSearch(known.space, _LATE_STEPS, _SHARPNESS)
        rest = states.describe(states.chain([])[:1]).astype(np.float32)
        self._described = np.repeat(rest, SPEAKER_BEFORE + SPEAKER_AFTER, axis=0)
        self._guessed, self._spoken = deque([known.silence] * _LATE_HOPS), deque([known.silence])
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
        known = self._known
        scores = (known.weights @ np.nan_to_num(embedding).astype(np.float32) + known.bias)[None]
        chosen, shares = self._search(hmm.floored(scores, scores.max(axis=1))[0])
        rows = self._described[-SPEAKER_BEFORE - SPEAKER_AFTER :]
        newest = shares @ known.described[chosen] if len(chosen) else rows[-1]
        self._described = np.vstack([rows, newest, newest], dtype=np.float32)
        return np.asarray(known.speaker.run(None, {"rows": self._described})[0])
