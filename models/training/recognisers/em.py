"""Trains the articulatory regression by expectation-maximisation (EM), from text alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, ndimage

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm, states, subspace
from emgvoice.models.acoustic.regression import (
    CONTEXT,
    ArticulatoryRegression,
    chain_arcs,
    with_silences,
)
from emgvoice.models.decoding.phrases.decoder import PhraseDecoder
from emgvoice.models.inputs.takes import TrainingSegment

_DURATION_RIDGE = 30.0
_SLOWEST_FRAMES = 3.0  # the longest mean duration of a state in the flat start
# Takes with more frames than this for each state are mouthed slowly, or word by word. EMG-UKA's
# silent sittings have under 2.
_SLOW_FRAMES = 3.0
_FLUENT_FRAMES = 2.0  # for each state of a word
_ACTIVE_ABOVE = 0.35  # of the way from a slow take's rest to its peaks
_HINT = 3.0  # the log odds of speech at the peaks, less those at rest
_UNSEEN_PAIRS = 30.0  # pseudo-counts that smooth each row of the phone bigram


class Stage(NamedTuple):
    """The regularisation of one EM iteration."""

    ridge: float
    dimensions: int
    # How far the residual covariance is shrunk toward a sphere.
    shrinkage: float
    # Scales the log likelihoods. Under 1, alignments stay vague, so that an early mistake can still
    # be undone.
    trust: float = 1.0


# From a flat start these loosen together, so that coarse things are learnt first.
_FLAT_START = (
    (Stage(1000, 8, 0.9, 0.5),) * 10 + (Stage(1000, 8, 0.7, 0.7),) * 10 + (Stage(300, 12, 0.5),) * 4
)
_REFINING = (Stage(60, 16, 0.3),) * 3
DIMENSIONS = 20  # after LDA, in the final model
_FOLDS = 5  # of the cross-validation in `calibrated`
_MOST_TRIED = 40  # takes, over all folds
# A misfit's gain is below the median by so many median deviations, and by at least this much.
_MISFIT_SPREADS = 5.0
_MISFIT_GAIN = 0.8


class EmTrainer:
    """Fits an `ArticulatoryRegression` by EM, with forward-backward as the E step.

    Args:
        segments: The training takes.
        chains: Each segment's HMM, from `states.chain`.
        dimensions: How many the final LDA keeps.
    """

    def __init__(
        self,
        segments: Sequence[TrainingSegment],
        chains: Sequence[Ints],
        dimensions: int = DIMENSIONS,
    ) -> None:
        self.segments, self.chains = segments, chains
        self._final = Stage(20, dimensions, 0.2)
        self._described = [states.describe(chain) for chain in chains]
        self._stacked = [subspace.in_context(segment.frames, CONTEXT) for segment in segments]
        self._scatter = self._scatter_of(range(len(segments)))
        pairs = list(zip(segments, chains, strict=True))
        self._is_slow = np.median([_pace(*pair) for pair in pairs]) > _SLOW_FRAMES
        # For each segment, (frames, states): its present alignment. All zero if no path fits.
        self.posteriors = [_initial_posteriors(*pair, self._is_slow) for pair in pairs]

    def learn(self) -> ArticulatoryRegression:
        """Run every iteration, which updates `posteriors`, and give the final model.

        Segments without phone labels are aligned from a flat start first. Labels from audio are
        only a start too, since the muscles keep their own time.
        """
        unlabelled = [k for k, segment in enumerate(self.segments) if not len(segment.heard)]
        for stages, chosen in ((_FLAT_START, unlabelled), (_REFINING, range(len(self.segments)))):
            for stage in stages if chosen else ():
                model = self.fit(stage=stage)
                for k in chosen:
                    self.posteriors[k] = model.align(self.segments[k].frames, self.chains[k])
        return self.fit()

    def phones(self, k: int) -> Ints:
        """The phone of the likeliest state in each frame of segment k: (frames,)."""
        return np.asarray(self.chains[k][self.posteriors[k].argmax(axis=1), states.PHONE])

    def _scatter_of(self, chosen: Sequence[int]) -> Floats:
        return np.asarray(
            sum(self.segments[k].weight * (self._stacked[k].T @ self._stacked[k]) for k in chosen)
        )

    def fit(
        self, without: Sequence[int] = (), stage: Stage | None = None
    ) -> ArticulatoryRegression:
        """The M step: ridge regression, LDA, durations and bigram from the present posteriors.

        `without` are the indices of segments to hold out. `stage` defaults to the final one.
        """
        stage = stage or self._final
        every = range(len(self.segments))
        used = [k for k in every if k not in without and self.posteriors[k].any()]
        chains = np.concatenate([self.chains[k] for k in used])
        described = np.vstack([self._described[k] for k in used])
        frames = np.concatenate([self.posteriors[k].sum(axis=0) for k in used])
        weights = np.repeat(
            [self.segments[k].weight for k in used], [len(self.chains[k]) for k in used]
        )
        sums = np.vstack([self.posteriors[k].T @ self._stacked[k] for k in used])
        gram, cross = (described.T * (frames * weights)) @ described, (described.T * weights) @ sums
        regression = linalg.solve(gram + stage.ridge * np.eye(len(gram)), cross, assume_a="pos")
        scatter = self._scatter - self._scatter_of(sorted(set(every) - set(used)))
        explained = regression.T @ gram @ regression
        noise = scatter - cross.T @ regression - regression.T @ cross + explained
        projection = np.sqrt(stage.trust) * subspace.lda_projection(
            explained, noise / (frames @ weights), stage.dimensions, stage.shrinkage
        )
        spoken = chains[:, states.PART] < states.RESTING
        lengths = _lengths(described[spoken], frames[spoken], weights[spoken])
        model = ArticulatoryRegression(
            projection, regression @ projection, lengths, _phone_bigram(chains), np.zeros(())
        )
        is_pause = chains[:, states.PART] == states.PAUSING
        if self._is_slow:
            model = replace(model, slowness=max(frames[spoken].mean() / _FLUENT_FRAMES, 1.0))
        if not (self._is_slow and is_pause.any()):
            return model
        entered = np.concatenate([self.posteriors[k].max(axis=0) for k in used])[is_pause]
        pause = np.clip(entered.mean(), states.PAUSE, 1 - states.PAUSE)
        pause_frames = (frames[is_pause].sum() + model.pause_frames) / (entered.sum() + 1)
        return replace(model, pause=pause, pause_frames=pause_frames)


def _phone_bigram(chains: Ints) -> Floats:
    counts = np.zeros((states.ANY, states.ANY))
    begins = chains[np.isin(chains[:, states.PART], (0, states.RELEASING))]
    np.add.at(counts, (begins[:, states.BEFORE], begins[:, states.PHONE]), 1)
    common = counts.sum(axis=0) + 1
    counts += _UNSEEN_PAIRS * common / common.sum()
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))


def _lengths(described: Floats, frames: Floats, weights: Floats) -> Floats:
    """A log-linear fit of the durations, as departures from their mean."""
    mean = np.average(frames, weights=weights)
    gram = (described.T * weights) @ described + _DURATION_RIDGE * np.eye(described.shape[1])
    lengths = linalg.solve(gram, (described.T * weights) @ (frames / mean - 1), assume_a="pos")
    lengths[:2] += np.log(mean) / described[:, :2].max()
    return np.asarray(lengths)


def _activity(segment: TrainingSegment) -> Floats:
    """(frames,): the smoothed level, from 0 at the take's rest to 1 at its peaks."""
    smooth = ndimage.uniform_filter1d(ndimage.median_filter(segment.level, 9), 9)
    rest, peak = np.percentile(smooth, (15, 95))
    return np.asarray(((smooth - rest) / max(peak - rest, 1e-6)).clip(0, 1))


def _pace(segment: TrainingSegment, chain: Ints) -> float:
    """Frames for each state, from the first activity to the last. Zero if that is not known."""
    if not len(segment.level):
        return 0.0
    active = np.flatnonzero(_activity(segment) > _ACTIVE_ABOVE)
    return float(np.ptp(active) / len(chain)) if len(active) else 0.0


def _initial_posteriors(segment: TrainingSegment, chain: Ints, is_slow: bool) -> Floats:
    """Align by the segment's phone labels; with none, by durations alone (a flat start).

    Slow speech has too much rest for that, so its words are put where the face is active.
    """
    frames, spoken = len(segment.frames), chain[:, states.PART] < states.RESTING
    each = min(0.8 * frames / len(chain), _SLOWEST_FRAMES)
    arcs = chain_arcs(chain, with_silences(chain, np.full(len(chain), each)), frames)
    likely: Floats = np.ones((frames, len(chain)))
    if is_slow:
        above = _activity(segment) - _ACTIVE_ABOVE
        active, rests = (above > 0).sum(), (chain[:, states.PART] == states.PAUSING).sum() + 2
        lengths = np.full(len(chain), active / spoken.sum())
        lengths = with_silences(chain, lengths, (frames - active) / rests)
        arcs = chain_arcs(chain, lengths, frames, pause=0.5)
        likely = np.exp(_HINT * np.outer(above, spoken - 0.5))
    if len(segment.heard):
        likely = states.hinted(chain[:, states.PHONE], segment.heard)
    return hmm.forward_backward(likely, arcs)


def calibrated(em: EmTrainer) -> tuple[ArticulatoryRegression, list[int]]:
    """Train, and then find `usual_gain` by cross-validation on the newest sentences.

    Returns:
        The model, and the numbers of the segments whose gain is far below the others'.
    """
    regression, gains = em.learn(), {}
    tried = [k for k, segment in enumerate(em.segments) if segment.weight == 1][-_MOST_TRIED:]
    for held in (tried[fold::_FOLDS] for fold in range(min(_FOLDS, len(tried)))):
        decoder = PhraseDecoder(em.fit(held), [em.chains[k] for k in held])
        for j, k in enumerate(held):
            fit = decoder.match(em.segments[k].frames)
            gains[k] = fit.gains[j] / max(fit.moving_frames, 1)
    usual = np.median(list(gains.values()))
    spread = np.median(np.abs(np.array(list(gains.values())) - usual))
    least = usual - max(_MISFIT_SPREADS * spread, _MISFIT_GAIN)
    misfits = sorted(k for k, gain in gains.items() if gain < least)
    return replace(regression, usual_gain=np.asarray(usual)), misfits
