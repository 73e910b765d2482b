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

# The calibration held for this many phrases or more. Fewer must not make a twitch speak.
_LEAST_PHRASES = 50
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


class Frames(NamedTuple):
    """One utterance in the regression's space. All but `points` are (frames,)."""

    points: Floats
    # The log likelihood in the nearest state of the phone loop.
    nearest: Floats
    # The likelihood of rest, beside that.
    resting: Floats
    # (frames + 1,): what each frame, and the ending, adds to the phone loop's log likelihood.
    background: Floats


class SentenceHmms:
    """The forward algorithm over several `chains`, which begin and end at rest if `has_rests`."""

    def __init__(
        self, regression: ArticulatoryRegression, chains: Sequence[Ints], *, has_rests: bool = True
    ) -> None:
        distinct, self._which = hmm.distinct(np.concatenate(chains))
        self._rests = self._which[[0, -1] if has_rests else []]
        self._regression, self._distinct = regression, distinct
        self._starts = np.cumsum([0, *map(len, chains)])
        self._arcs = regression.arcs(distinct, self._which)
        self._means = regression.state_means(distinct)

    def likely(self, frames: Frames) -> Floats:
        """The likelihoods of the distinct states: (frames, states)."""
        likely = hmm.relative(log_likelihoods(frames.points, self._means), frames.nearest)
        likely[:, self._rests] = frames.resting[:, None]
        return likely

    def totals(self, likely: Floats, chosen: Ints) -> Floats:
        """The log likelihoods of the chains with these numbers, on any stretch of `likely`."""
        return hmm.chain_totals(likely, self._which, self._arcs, self._starts, chosen)

    def steps(self, frames: Frames) -> Floats:
        """(chains, frames + 1): what each frame gains on the phone loop."""
        steps = hmm.chain_steps(self.likely(frames), self._which, self._arcs, self._starts)
        return np.asarray(steps - frames.background)

    def hesitant_totals(self, frames: Frames) -> Floats:
        """Each chain's log likelihood, if a pause may also look as `states.pauses` says."""
        pauses = np.flatnonzero(self._distinct[:, states.PART] == states.PAUSING)
        likely = self.likely(frames)
        likely[:, pauses] = np.maximum(likely[:, pauses], frames.resting[:, None])
        for part, unknown in ((states.RELEASING, states.AFTER), (states.READYING, states.BEFORE)):
            like = self._distinct[pauses]
            like[:, states.PART], like[:, unknown] = part, 0
            scores = log_likelihoods(frames.points, self._regression.state_means(like))
            likely[:, pauses] = np.maximum(likely[:, pauses], hmm.relative(scores, frames.nearest))
        return self.totals(likely, np.arange(len(self._starts) - 1))

    def lengths(self, frames: Frames) -> Floats:
        """For a single chain, how many frames each state takes: (states,)."""
        likely = np.ascontiguousarray(self.likely(frames)[:, self._which])
        return np.asarray(hmm.forward_backward(likely, self._arcs).sum(axis=0))


class PhraseDecoder:
    """Compares each phrase's HMM, given as one of `chains`, with the free phone loop."""

    def __init__(self, regression: ArticulatoryRegression, chains: Sequence[Ints]) -> None:
        self._regression, self._bank = regression, SentenceHmms(regression, chains)
        pairs = states.pairs()
        stay = states.arcs(pairs, regression.state_frames(pairs))[:, 0]
        self._loop_stay = stay.reshape(states.ANY, states.ANY, 2).copy()
        self._loop_means = regression.state_means(pairs)

    def frames(self, frames: Floats) -> Frames:
        """Project (frames, width), and run the phone loop on them."""
        points = self._regression.project(frames)
        loop = log_likelihoods(points, self._loop_means)
        nearest = loop.max(axis=1)
        loop = hmm.relative(loop, nearest).reshape(-1, *self._loop_stay.shape)
        # A face may rest after a sentence as it did before one, or the other way round.
        resting = loop[:, 0, 0].max(axis=1)
        loop[:, 0, 0] = resting[:, None]
        background = hmm.loop_steps(loop, self._loop_stay, self._regression.follows)
        return Frames(points, nearest, resting, background)

    def match(self, frames: Floats | Frames) -> Match:
        """Compare every phrase with the phone loop on (frames, width). It trains nothing."""
        frames = frames if isinstance(frames, Frames) else self.frames(frames)
        points, nearest, resting, _ = frames
        gains = self._bank.steps(frames)
        so_far = gains.cumsum(axis=1)
        losses = (np.maximum.accumulate(np.maximum(so_far, 0), axis=1) - so_far).max(axis=1)
        moving = int((resting < _NOT_REST).sum())
        is_speech = bool(nearest.mean() > _NOT_SPEECH_BELOW * points.shape[1])
        return Match(so_far[:, -1], losses, moving, is_speech)

    def scores(self, frames: Floats | Frames, calibration: PhraseCalibration) -> Scores:
        """Each phrase's log odds against the phone loop."""
        match, c = self.match(frames), calibration
        usual_gain = np.clip(self._regression.usual_gain, 0.0, c.most_usual_gain)
        handicap = c.handicap - c.needed_share * usual_gain
        evidence = match.gains - c.loss_weight * match.worst_losses + handicap * match.moving_frames
        # Slow speech has more frames for each sound, and they tell less apiece.
        slowness = self._regression.slowness
        least_frames, evidence = c.least_frames * slowness, evidence / np.sqrt(slowness)
        odds = c.sharpness * evidence + c.offset * min(match.moving_frames / least_frames, 1)
        odds += c.constant - np.log(max(len(odds), _LEAST_PHRASES))
        return Scores(odds) if match.is_speech else Scores(odds).ruled_out()
