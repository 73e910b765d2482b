"""Finds utterances in a running signal, from its past alone, and has each one judged.

A pause may be the end or only a breath. So a short pause brings a trial, which ends the utterance
only if the recogniser is sure; a long one ends it whatever the verdict.
"""

import logging
from dataclasses import dataclass

import numpy as np

from emgvoice.dsp.emg.utterance import HOP_S
from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic import vad
from emgvoice.models.decoding.result import RecognitionResult
from emgvoice.models.recognisers.base import Recogniser

log = logging.getLogger(__name__)

# All of these count frames.
_STEP, _WINDOW = 2, 40
_SMOOTHING = 4
_LEAD = 25
_TRIALS, _END = (10, 20), 32
_LONGEST = 750


@dataclass(frozen=True)
class RecognisedUtterance:
    result: RecognitionResult
    samples_uv: Floats
    # Since the listener's first sample.
    began_s: float
    decided_s: float


class Endpointer:
    """With `manual`, an utterance is what lies between `press` and `release`."""

    def __init__(self, recogniser: Recogniser, rate_hz: float, *, manual: bool = False) -> None:
        self._recogniser, self._rate_hz, self._manual = recogniser, rate_hz, manual
        self._blocks: list[Floats] = []
        self._first_kept = self._samples = 0
        self._recent = [0.0] * _SMOOTHING
        self._frame = self._quiet = self._free_from = 0
        self._began: int | None = None

    @property
    def mouthing(self) -> bool:
        return self._began is not None

    def press(self) -> None:
        self._began = max(self._frames() - _LEAD, 0)

    def release(self) -> list[RecognisedUtterance]:
        """Also for the end of a recording, which may come before a pause does."""
        heard = [] if self._began is None else [self._judged(self._began, self._frames())]
        self._began = None
        return heard

    def push(self, samples_uv: Floats) -> list[RecognisedUtterance]:
        self._blocks.append(samples_uv)
        self._samples += len(samples_uv)
        heard = []
        while self._frame + _STEP + vad.AHEAD <= self._frames():
            now = self._frame + _STEP + vad.AHEAD
            if not self._manual:
                window = self._between(max(now - _WINDOW, 0), now)
                posteriors = self._recogniser.speech_posterior(window, self._rate_hz)
                for chance in posteriors[-_STEP - vad.AHEAD : -vad.AHEAD]:
                    heard += self._step(chance, now)
            self._frame += _STEP
            if self._began is not None and now - self._began > _LONGEST:
                log.warning("No pause in %.0f s of movement: starting afresh.", _LONGEST * HOP_S)
                self._began = None
        self._forget(
            min(self._frame - _WINDOW, self._frame if self._began is None else self._began)
        )
        return heard

    def _step(self, chance: float, now: int) -> list[RecognisedUtterance]:
        self._recent = [*self._recent[1:], chance]
        if sum(self._recent) > _SMOOTHING / 2:
            self._quiet = 0
            if self._began is None:
                self._began = max(now - _LEAD, self._free_from)
            return []
        self._quiet += 1
        trials = _TRIALS if self._recogniser.ends_early else ()
        if self._began is None or self._quiet not in (*trials, _END):
            return []
        heard = self._judged(self._began, now)
        text = heard.result.text
        if self._quiet < _END and (not text or text in self._recogniser.openings):
            return []
        self._began, self._free_from = None, now - self._quiet
        return [heard]

    def _judged(self, start: int, stop: int) -> RecognisedUtterance:
        samples = self._between(start, stop)
        result = self._recogniser.judge(samples, self._rate_hz)
        return RecognisedUtterance(result, samples, start * HOP_S, stop * HOP_S)

    def _frames(self) -> int:
        return int((self._samples - 2) / self._rate_hz / HOP_S)

    def _sample(self, frame: int) -> int:
        return max(int(frame * HOP_S * self._rate_hz), self._first_kept)

    def _between(self, start: int, stop: int) -> Floats:
        """One sample more than the frames take, so that rounding cannot cost the last of them."""
        first, last, at, parts = self._sample(start), self._sample(stop) + 2, self._samples, []
        for block in reversed(self._blocks):
            at -= len(block)
            parts.append(block[max(first - at, 0) : max(last - at, 0)])
            if at <= first:
                break
        return (
            np.concatenate(parts[::-1]) if parts else np.zeros((0, self._recogniser.spec.channels))
        )

    def _forget(self, before: int) -> None:
        while len(self._blocks) > 1 and self._first_kept + len(self._blocks[0]) <= self._sample(
            before
        ):
            self._first_kept += len(self._blocks.pop(0))
