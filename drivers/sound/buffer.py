"""The queue between the voice and the audio callback, which keeps the delay short.

The amplifier and the sound card run on different clocks. The least that the queue holds over a
stretch of time is delay that serves nothing: a little too much or too little is corrected by
playing 0.4 % faster or slower, far too much is skipped. In between, the sound is untouched.
"""

import time
from collections import deque

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.resample import Resampler
from emgvoice.dsp.speech.frames import RATE_HZ
from emgvoice.dsp.speech.level import dying_echo

MARGIN_S = 0.006
_LEAST_SLACK_S = 0.002
_MOST_SLACK_S = 0.009
_SKIP_ABOVE_S = 0.015
_NUDGE = 0.004
_WATCH_S = 0.25
# With no callback for this long, what is queued is stale.
_STARVED_S = 0.1
_CAPACITY_S = 1.0
_FADE_S = 0.005


class PlayBuffer:
    """A ring with one writer and one reader, each of which moves only its own position."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._resampler = Resampler(RATE_HZ, rate_hz, 1)
        self._resampler(np.zeros((0, 1)))  # loads its kernel before the first sound
        self._ring = np.zeros(round(2 * _CAPACITY_S * rate_hz), np.float32)
        self._ramp = np.linspace(0, 1, round(_FADE_S * rate_hz), dtype=np.float32)
        self._written = self._played = self._skip_to = 0
        self._marks: deque[tuple[int, float]] = deque(maxlen=1000)
        self._watch_from, self._least_slack_s = 0, np.inf
        self._called_at = -np.inf
        self._playing = False
        self._faded_in = self._waited = 0
        self._echo: Floats = np.zeros(0)
        self.underruns = 0
        self.delays_s: deque[float] = deque(maxlen=6000)

    @property
    def queued_s(self) -> float:
        return (self._written - max(self._played, self._skip_to)) / self._rate_hz

    def write(self, sound: Floats, taken_at: float, now: float | None = None) -> None:
        """Queue 16 kHz sound whose oldest cause was sampled at `taken_at`."""
        now = time.perf_counter() if now is None else now
        if now - self._called_at > _STARVED_S or self.queued_s > _CAPACITY_S:
            self._skip_to = self._written
        self._steer()
        resampled = self._resampler(sound[-round(_CAPACITY_S * RATE_HZ) :, None])[:, 0]
        start = self._written % len(self._ring)
        head = resampled[: len(self._ring) - start]
        self._ring[start : start + len(head)] = head
        self._ring[: len(resampled) - len(head)] = resampled[len(head) :]
        self._marks.append((self._written, taken_at - self._resampler.delay_s))
        self._written += len(resampled)

    def _steer(self) -> None:
        self._least_slack_s = min(self._least_slack_s, self.queued_s)
        if self._written - self._watch_from < _WATCH_S * self._rate_hz:
            return
        slack_s = self._least_slack_s
        self._watch_from, self._least_slack_s = self._written, np.inf
        if slack_s > _SKIP_ABOVE_S:
            kept_s = self.queued_s - slack_s + MARGIN_S
            self._skip_to, slack_s = self._written - round(kept_s * self._rate_hz), MARGIN_S
        too_much, too_little = slack_s > _MOST_SLACK_S, slack_s < _LEAST_SLACK_S
        self._resampler.speed = 1 + _NUDGE * (too_much - too_little)

    def fill(self, out: Floats, now: float | None = None) -> None:
        """The callback's work: copy what is ready into all of `out`, and silence for the rest."""
        now = self._called_at = time.perf_counter() if now is None else now
        out.fill(0)
        if self._skip_to > self._played:
            self._break_off()
            self._played = self._skip_to
        ready = self._written - self._played
        if not self._playing and ready:
            # Start a margin late, so that the next hop is here before this one has been played.
            self._waited += len(out)
            self._playing = self._waited > MARGIN_S * self._rate_hz + len(out) / 2
        count = min(ready, len(out)) if self._playing else 0
        if count:
            self._copy(out[:count], now)
        rest = out
        if self._playing and count < len(out):
            self.underruns += 1
            self._break_off()
            self._waited, rest = 0, out[count:]
        if len(self._echo):
            rest[: len(self._echo)] += self._echo[: len(rest)]
            self._echo = self._echo[len(rest) :]

    def _copy(self, out: Floats, now: float) -> None:
        start = self._played % len(self._ring)
        head = self._ring[start : start + len(out)]
        out[: len(head)] = head
        if len(head) < len(out):
            out[len(head) :] = self._ring[: len(out) - len(head)]
        if self._faded_in < len(self._ramp):
            ramp = self._ramp[self._faded_in : self._faded_in + len(out)]
            out[: len(ramp)] *= ramp
            self._faded_in += len(ramp)
        while self._marks and self._marks[0][0] < self._played + len(out):
            position, taken_at = self._marks.popleft()
            if position >= self._played:
                self.delays_s.append(now - taken_at)
        self._played += len(out)

    def _break_off(self) -> None:
        """End what was playing without a click, and fade in whatever comes next."""
        if self._playing and self._faded_in:
            last = np.arange(self._played - len(self._ramp), self._played)
            self._echo = dying_echo(self._ring.take(last, mode="wrap"))
            self._echo *= self._ramp[self._faded_in - 1]
        self._playing, self._faded_in = False, 0
