"""How well an utterance fits each phrase of a bank, against how well it fits any speech at all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.language.lexicon import pronounce
from emgvoice.models.phrases import states
from emgvoice.models.phrases.articulation import Articulation
from emgvoice.models.recognition import search
from emgvoice.models.recognition.subspace import log_likelihoods
from emgvoice.models.recognition.verdict import Scores

# Log likelihoods to log odds; docs/recognition.md says how these were fitted. A free run of
# phones can bend to the noise, so it is handicapped for each frame that is not rest.
_SHARPNESS, _HANDICAP, _LOSS_WEIGHT, _OFFSET = 0.06, 0.42, 1.5, 5.6
# The fit held for this many phrases and moving frames or more. Fewer must not make a twitch speak.
_LEAST_PHRASES, _LEAST_FRAMES = 50, 35
_NOT_SPEECH_BELOW = -6.0
_NOT_REST = np.exp(-1.5)


class Fit(NamedTuple):
    # Each phrase's log likelihood, less that of a free run of phones.
    gains: Floats
    # The most that each loses over any one stretch, as where a word is another.
    worst_losses: Floats
    moving_frames: int
    # The mean log likelihood of a frame in its nearest state: low for what is not speech.
    nearness: float


class Decoder:
    def __init__(self, articulation: Articulation, phrases: Sequence[str], language: str) -> None:
        self._articulation = articulation
        chains = [states.chain(pronounce(phrase, language)) for phrase in phrases]
        every = np.concatenate(chains)
        distinct, which = np.unique(every, axis=0, return_inverse=True)
        self._which = which.ravel()
        self._starts = np.cumsum([0, *map(len, chains)])
        self._arcs = states.arcs(every, articulation.state_frames(distinct)[self._which])
        self._means = articulation.state_means(distinct)
        pairs = states.pairs()
        stay = states.arcs(pairs, articulation.state_frames(pairs))[:, 0]
        self._loop_stay = stay.reshape(states.ANY, states.ANY, 2).copy()
        self._loop_means = articulation.state_means(pairs)

    def fit(self, frames: Floats) -> Fit:
        points = self._articulation.project(frames)
        loop = log_likelihoods(points, self._loop_means)
        nearest = loop.max(axis=1)
        loop = search.relative(loop, nearest).reshape(-1, *self._loop_stay.shape)
        anything = search.loop_steps(loop, self._loop_stay, self._articulation.follows)
        bank = search.relative(log_likelihoods(points, self._means), nearest)
        gains = search.chain_steps(bank, self._which, self._arcs, self._starts) - anything
        so_far = gains.cumsum(axis=1)
        losses = (np.maximum.accumulate(np.maximum(so_far, 0), axis=1) - so_far).max(axis=1)
        moving = int((loop[:, 0, 0].max(axis=1) < _NOT_REST).sum())
        return Fit(so_far[:, -1], losses, moving, float(nearest.mean()))

    def __call__(self, scaled: Floats, reduction: Floats, *_: object) -> Scores:
        fit = self.fit(scaled @ reduction)
        evidence = fit.gains - _LOSS_WEIGHT * fit.worst_losses + _HANDICAP * fit.moving_frames
        odds = _SHARPNESS * evidence + _OFFSET * min(fit.moving_frames / _LEAST_FRAMES, 1)
        odds -= np.log(max(len(odds), _LEAST_PHRASES))
        return Scores(odds) if fit.nearness > _NOT_SPEECH_BELOW else Scores(odds).ruled_out()
