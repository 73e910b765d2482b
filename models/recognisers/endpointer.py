"""Endpointing: finds utterances in a running signal, causally, and has each one recognised.

A pause may be the end or only a breath. So a short pause brings a trial, which ends the utterance
only if the recogniser is sure; a long one ends it whatever the result.
"""

import logging
from dataclasses import dataclass, replace

import numpy as np

from emgvoice.dsp.emg.utterance import HOP_S
from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic import vad
from emgvoice.models.decoding.hypothesis import Hypothesis
from emgvoice.models.decoding.result import RecognitionResult
from emgvoice.models.recognisers.base import Recogniser, RecognitionStream

log = logging.getLogger(__name__)

# All of these count frames of 20 ms.
_STEP = 2  # the VAD runs this often
_WINDOW = 40  # on this much of the past
_SMOOTHING = 4  # most of so many must be speech
_LEAD = 25  # an utterance begins this long before its onset is seen
_EARLY_ENDPOINTS = (10, 20)  # pauses of 200 and 400 ms end an utterance if the result is sure
_HEAD_START = 14  # a slow search begins after 280 ms, and stands if the pause goes on
_ENDPOINT = 32  # a pause of 640 ms always does
_LONGEST = 750  # 15 s without a pause are not speech


@dataclass(frozen=True)
class RecognisedUtterance:
    """What the endpointer cut out, as (samples, channels), and what it was recognised as."""

    result: RecognitionResult
    samples_uv: Floats
    # Since the endpointer's first sample.
    began_s: float
    decided_s: float


class Endpointer:
    """Cuts a running signal into utterances, and feeds each to a `RecognitionStream`.

    With `manual`, an utterance is what lies between `press` and `release`.
    """

    def __init__(self, recogniser: Recogniser, rate_hz: float, *, manual: bool = False) -> None:
        self.recogniser, self._rate_hz, self._manual = recogniser, rate_hz, manual
        self._blocks: list[Floats] = []
        self._first_kept = self._samples = 0
        self._recent = [0.0] * _SMOOTHING
        self._frame = self._quiet = self._free_from = 0
        # Of the utterance under way: its stream, its first frame, and the next sample it needs.
        self._stream: RecognitionStream | None = None
        self._began = self._fed_until = 0
        self._ahead: RecognisedUtterance | None = None
        # Its words so far, if the recogniser can tell.
        self.hypothesis: Hypothesis | None = None

    @property
    def mouthing(self) -> bool:
        """Whether an utterance is under way."""
        return self._stream is not None

    def press(self) -> None:
        """Begin an utterance, a little before now."""
        self._begin(max(self._frames() - _LEAD, 0))

    def release(self) -> list[RecognisedUtterance]:
        """End the utterance, if any. Also for the end of a recording, before a pause has come."""
        ended = [self._finish(self._stream, self._frames())] if self._stream else []
        self._stream = self.hypothesis = None
        return ended

    def push(self, samples_uv: Floats) -> list[RecognisedUtterance]:
        """Take the next (samples, channels), and give the utterances that have ended in them."""
        self._blocks.append(samples_uv)
        self._samples += len(samples_uv)
        ended = []
        while (now := self._frame + _STEP + vad.AHEAD) <= self._frames():
            if not self._manual:
                window = self._between(self._sample(max(now - _WINDOW, 0)), now)
                posteriors = self.recogniser.front_end.speech_posterior(window, self._rate_hz)
                for posterior in posteriors[-_STEP - vad.AHEAD : -vad.AHEAD]:
                    ended += self._step(posterior, now)
            self._frame += _STEP
            if self._stream and now - self._began > _LONGEST:
                log.warning("No pause in %.0f s of movement: starting afresh.", _LONGEST * HOP_S)
                self._stream = self.hypothesis = None
            elif self._stream and not self._ahead:
                self._feed(self._stream, now)
        self._forget(min(self._frame - _WINDOW, self._began if self._stream else self._frame))
        return ended

    def _step(self, posterior: float, now: int) -> list[RecognisedUtterance]:
        self._recent = [*self._recent[1:], posterior]
        if sum(self._recent) > _SMOOTHING / 2:
            self._quiet, self._ahead = 0, None
            if self._stream is None:
                self._begin(max(now - _LEAD, self._free_from))
            return []
        self._quiet += 1
        if self._stream and self._quiet == _HEAD_START and self.recogniser.is_slow:
            self._ahead = self._finish(self._stream, now)
        trials = _EARLY_ENDPOINTS if self.recogniser.may_end_early else ()
        if self._stream is None or self._quiet not in (*trials, _ENDPOINT):
            return []
        utterance = replace(self._ahead or self._finish(self._stream, now), decided_s=now * HOP_S)
        if self._quiet < _ENDPOINT and not self.recogniser.is_complete(utterance.result):
            return []
        self._stream = self.hypothesis = None
        self._free_from = now - self._quiet
        return [utterance]

    def _begin(self, frame: int) -> None:
        self._stream, self.hypothesis = self.recogniser.stream(self._rate_hz), None
        self._began, self._fed_until, self._ahead = frame, self._sample(frame), None

    def _feed(self, stream: RecognitionStream, until: int) -> None:
        samples = self._between(self._fed_until, until)
        self._fed_until += len(samples)
        self.hypothesis = stream.push(samples) or self.hypothesis

    def _finish(self, stream: RecognitionStream, stop: int) -> RecognisedUtterance:
        self._feed(stream, stop)
        samples = self._between(self._sample(self._began), stop)
        return RecognisedUtterance(stream.finish(), samples, self._began * HOP_S, stop * HOP_S)

    def _frames(self) -> int:
        return int((self._samples - 2) / self._rate_hz / HOP_S)

    def _sample(self, frame: int) -> int:
        return max(int(frame * HOP_S * self._rate_hz), self._first_kept)

    def _between(self, first: int, stop: int) -> Floats:
        """From a sample up to a frame, and a little more, lest rounding cost the last frame."""
        last, at, parts = self._sample(stop) + 2, self._samples, []
        for block in reversed(self._blocks):
            at -= len(block)
            parts.append(block[max(first - at, 0) : max(last - at, 0)])
            if at <= first:
                break
        return (
            np.concatenate(parts[::-1]) if parts else np.zeros((0, self.recogniser.spec.channels))
        )

    def _forget(self, before: int) -> None:
        while len(self._blocks) > 1 and self._first_kept + len(self._blocks[0]) <= self._sample(
            before
        ):
            self._first_kept += len(self._blocks.pop(0))
