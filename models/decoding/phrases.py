"""Scores each phrase of a bank by its likelihood ratio against a free phone loop."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm, states
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.acoustic.subspace import log_likelihoods
from emgvoice.models.decoding.calibration import PhraseCalibration
from emgvoice.models.decoding.scores import Scores

# The calibration held for this many phrases and moving frames or more. Fewer must not make a
# twitch speak.
_LEAST_PHRASES = 50
_LEAST_FRAMES = 35
# Of a frame's log likelihood in its nearest state, for each dimension.
_NOT_SPEECH_BELOW = -0.3
_NOT_REST = np.exp(-1.5)  # a frame moves if rest is less likely than this, beside its best state


class Match(NamedTuple):
    """The evidence for each phrase in one utterance, before calibration."""

    # (phrases,): each one's log likelihood, less that of the free phone loop.
    gains: Floats
    # (phrases,): the most that each loses over any one stretch, as where a word is another.
    worst_losses: Floats
    moving_frames: int
    # False if the frames lie far from every state.
    is_speech: bool


class PhraseDecoder:
    """Runs the forward algorithm over each phrase's HMM, given as one of `chains`."""

    def __init__(self, regression: ArticulatoryRegression, chains: Sequence[Ints]) -> None:
        self._regression = regression
        every = np.concatenate(chains)
        distinct, self._which = hmm.distinct(every)
        self._ends = self._which[[0, -1]]
        self._starts = np.cumsum([0, *map(len, chains)])
        self._arcs = states.arcs(every, regression.state_frames(distinct)[self._which])
        self._means = regression.state_means(distinct)
        pairs = states.pairs()
        stay = states.arcs(pairs, regression.state_frames(pairs))[:, 0]
        self._loop_stay = stay.reshape(states.ANY, states.ANY, 2).copy()
        self._loop_means = regression.state_means(pairs)

    def match(self, frames: Floats) -> Match:
        """Compare every phrase with the phone loop on (frames, width). It trains nothing."""
        points = self._regression.project(frames)
        loop = log_likelihoods(points, self._loop_means)
        nearest = loop.max(axis=1)
        loop = hmm.relative(loop, nearest).reshape(-1, *self._loop_stay.shape)
        bank = hmm.relative(log_likelihoods(points, self._means), nearest)
        # A face may rest after a sentence as it did before one, or the other way round.
        resting = loop[:, 0, 0].max(axis=1)
        bank[:, self._ends] = loop[:, 0, 0] = resting[:, None]
        background = hmm.loop_steps(loop, self._loop_stay, self._regression.follows)
        gains = hmm.chain_steps(bank, self._which, self._arcs, self._starts) - background
        so_far = gains.cumsum(axis=1)
        losses = (np.maximum.accumulate(np.maximum(so_far, 0), axis=1) - so_far).max(axis=1)
        moving = int((resting < _NOT_REST).sum())
        is_speech = bool(nearest.mean() > _NOT_SPEECH_BELOW * points.shape[1])
        return Match(so_far[:, -1], losses, moving, is_speech)

    def scores(self, frames: Floats, calibration: PhraseCalibration) -> Scores:
        """Each phrase's log odds, for an utterance's (frames, width)."""
        match, c = self.match(frames), calibration
        usual_gain = np.clip(self._regression.usual_gain, 0.0, c.most_usual_gain)
        handicap = c.handicap - c.needed_share * usual_gain
        evidence = match.gains - c.loss_weight * match.worst_losses + handicap * match.moving_frames
        odds = c.sharpness * evidence + c.offset * min(match.moving_frames / _LEAST_FRAMES, 1)
        odds -= np.log(max(len(odds), _LEAST_PHRASES))
        return Scores(odds) if match.is_speech else Scores(odds).ruled_out()
