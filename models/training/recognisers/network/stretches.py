"""Batches for the network: stretches of the aligned takes, each distorted in its own way."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from emgvoice.dsp.emg.utterance import KINDS
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm, states
from emgvoice.models.inputs.takes import TrainingSegment

BATCH_SIZE = 16
FRAMES = 63  # in each stretch. With 64, the rows of MMI's arrays would collide in the cache
_DRAWS = 8  # quantiles that stand for each frame's posterior
_TEMPO_SPREAD = 0.15  # the most that the log of a stretch's tempo changes
_WARP = 0.2  # and that it swings within the stretch
_WARP_RADIANS = (0.1, 0.4)  # a frame
_SPLICE = 0.04  # the probability, at each frame, of going on from the same state in another take
_GAIN_SPREAD = 0.1  # the standard deviation of each feature's gain
_SHIFT = 0.2  # and of its offset
_DRIFT_FRAMES = 6  # between the knots of the slow noise
_LONGEST_MASK = 8  # frames
_CHANNEL_MASK = 0.05  # the probability that a channel is missing


class Stretches:
    """The takes end to end, with each frame's state.

    Attributes:
        distinct: The states of all the chains, as diphones.
        counts: How often the chains hold each.
    """

    def __init__(
        self, segments: Sequence[TrainingSegment], chains: Sequence[Ints], seed: int
    ) -> None:
        self._rng = np.random.default_rng(seed)
        self.distinct, which = hmm.distinct(states.as_diphones(np.vstack(chains)))
        self.counts = np.bincount(which)
        self._which = np.split(which, np.cumsum(list(map(len, chains)))[:-1])
        lengths = [len(segment.frames) for segment in segments]
        self._starts = np.cumsum([0, *lengths])
        self.frames = torch.from_numpy(np.vstack([s.frames for s in segments], dtype=np.float32))
        self._weights = np.cumsum(np.repeat([each.weight for each in segments], lengths))
        self._draws = np.zeros((len(self.frames), _DRAWS), np.int32)

    def align(self, posteriors: Callable[[int, Tensor, Ints], Floats]) -> None:
        """Give each take a new alignment, unless that is all zero.

        `posteriors` takes its number, frames and rows of `distinct`, and gives (frames, states).
        """
        quantiles = (np.arange(_DRAWS) + 0.5) / _DRAWS
        for k, which in enumerate(self._which):
            span = slice(*self._starts[k : k + 2])
            if (own := posteriors(k, self.frames[span], which)).any():
                self._draws[span] = which[
                    (own.cumsum(axis=1)[:, :-1, None] < quantiles).sum(axis=1)
                ]
        middle = self._draws[:, _DRAWS // 2]
        self._by_state = np.argsort(middle, kind="stable")
        self._firsts = np.searchsorted(middle[self._by_state], np.arange(len(self.distinct) + 1))

    def batch(self, noise: float) -> tuple[Tensor, Ints]:
        """(BATCH_SIZE, FRAMES, width), and states drawn for each frame, as a third axis.

        `noise` is the standard deviation of both the white and the slow noise that are added.
        """
        at = self._places()
        before, late = at.astype(int), torch.tensor(at % 1).float()[..., None]
        x = torch.lerp(self.frames[before], self.frames[before + 1], late)
        width = x.shape[2]
        gain, shift = torch.randn(2, BATCH_SIZE, 1, width)
        knots = torch.randn(BATCH_SIZE, width, FRAMES // _DRIFT_FRAMES)
        drift = nn.functional.interpolate(knots, FRAMES, mode="linear").transpose(1, 2)
        x = x * (1 + _GAIN_SPREAD * gain) + _SHIFT * shift + noise * (torch.randn_like(x) + drift)
        present = torch.rand(BATCH_SIZE, 1, width // KINDS) > _CHANNEL_MASK
        since = torch.arange(FRAMES) - torch.randint(FRAMES, (BATCH_SIZE, 1))
        masked = (since >= 0) & (since < torch.randint(_LONGEST_MASK + 1, (BATCH_SIZE, 1)))
        x = x * (present.repeat_interleave(KINDS, dim=2) & ~masked[..., None])
        return x, self._draws[np.rint(at).astype(int)].astype(np.int64)

    def _places(self) -> Floats:
        """Where each frame of a batch lies among those of the takes, between two."""
        rng, each, last = self._rng, (BATCH_SIZE, 1), len(self.frames) - 1
        middles = np.searchsorted(self._weights, rng.uniform(0, self._weights[-1], each))
        angles = rng.uniform(0, 2 * np.pi, each) + np.arange(FRAMES) * rng.uniform(
            *_WARP_RADIANS, each
        )
        tempos = np.exp(rng.uniform(-_TEMPO_SPREAD, _TEMPO_SPREAD, each) + _WARP * np.sin(angles))
        at = (middles + tempos.cumsum(axis=1) - FRAMES / 2) % last
        for row, t in zip(*np.nonzero(rng.random(at.shape) < _SPLICE), strict=True):
            state = self._draws[here := round(at[row, t]), _DRAWS // 2]
            there = self._by_state[rng.integers(*self._firsts[state : state + 2])]
            at[row, t:] = (at[row, t:] + there - here) % last
        return np.asarray(at)
