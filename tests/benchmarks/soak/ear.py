"""Listens to the sound server, and compares that with what the signal should have given."""

import subprocess
import threading
import time

import numpy as np
from scipy import ndimage

from benchmarks.soak.sender import TURN_S, turn
from emgvoice.app.profile.models import load_voice
from emgvoice.app.simulator.demo_speaker import PROFILE
from emgvoice.dsp.signals import Signal

_RATE_HZ, _FRAME = 16_000, 80
STEP_S = _FRAME / _RATE_HZ
LOUD = 0.01
_SMOOTHING = 5


class Ear:
    """Keeps each frame's time of arrival, RMS and peak."""

    def __init__(self, began_at, speed):
        self._began_at, self._speed, self._frames = began_at, speed, []
        once = turn()
        twice = Signal(once.layout, np.vstack([once.samples] * 2))
        sound = load_voice(PROFILE).convert(twice)[0][round(TURN_S * _RATE_HZ) :]
        self._turn = sound.reshape(-1, _FRAME).std(axis=1)

    def listen(self, environment):
        """Until the sound server ends."""
        command = "parec -d ear.monitor --raw --format=float32le --channels=1 --latency-msec=10"
        parec = subprocess.Popen(
            [*command.split(), f"--rate={_RATE_HZ}"],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        threading.Thread(target=self._take, args=(parec,), daemon=True).start()

    def _take(self, parec):
        with parec:
            while len(block := parec.stdout.read(4 * 2 * _FRAME)) == 4 * 2 * _FRAME:
                now = time.perf_counter()
                for age, frame in zip(
                    (1, 0), np.frombuffer(block, "<f4").reshape(2, -1), strict=True
                ):
                    self._frames.append((now - age * STEP_S, frame.std(), np.abs(frame).max()))

    @property
    def peak(self):
        return float(np.max([frame[2] for frame in self._frames]))

    def _heard(self, start, stop):
        frames = np.array(self._frames)
        # Frames are never early, so those that came late are placed by the ones after them.
        count_s = STEP_S * np.arange(len(frames))
        stamps = count_s + np.minimum.accumulate((frames[:, 0] - count_s)[::-1])[::-1]
        stamps = np.maximum(stamps, frames[:, 0] - 0.1)
        times = np.arange(start, stop, STEP_S)
        nearest = np.searchsorted(stamps, times).clip(max=len(stamps) - 1)
        return times, frames[nearest, 1] * (np.abs(stamps[nearest] - times) < 0.05)

    def _expected(self, times):
        steps = ((times - self._began_at) * self._speed / STEP_S).astype(int)
        return self._turn[steps % len(self._turn)]

    def delay_s(self, start, stop):
        """The lag at which the loudness that was heard fits best."""
        times, heard = self._heard(start, stop)
        lags = np.arange(0, 1, 0.002)
        return float(lags[np.argmax([heard @ self._expected(times - lag) for lag in lags])])

    def likeness(self, start, stop, lag_s):
        times, heard = self._heard(start, stop)
        return _correlation(heard, self._expected(times - lag_s))

    def back_after_s(self, ended_at, usual_lag_s):
        """Until there is sound, and the next second of it is the right one at the usual delay."""
        times, heard = self._heard(ended_at, ended_at + TURN_S)
        second = round(1 / STEP_S)
        lags = usual_lag_s + np.arange(-0.05, 0.051, 0.01)
        expected = [self._expected(times - lag) for lag in lags]
        for k in np.flatnonzero(heard[:-second] > LOUD):
            span = slice(k, k + second)
            speaks = np.mean(heard[span] > LOUD) > 0.3
            if speaks and max(_correlation(heard[span], each[span]) for each in expected) > 0.7:
                return float(times[k] - ended_at)
        return np.inf

    def stale_s(self, start, stop, allowed_lag_s):
        """How long there was sound, though the face had rested for longer than that lag."""
        times, heard = self._heard(start, stop)
        lags = np.arange(-0.05, allowed_lag_s, STEP_S)
        due = np.max([self._expected(times - lag) for lag in lags], axis=0) > 0
        return float(STEP_S * np.count_nonzero((heard > LOUD) & ~due))


def _correlation(first, second):
    first, second = (ndimage.uniform_filter1d(x - x.mean(), _SMOOTHING) for x in (first, second))
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-12))
