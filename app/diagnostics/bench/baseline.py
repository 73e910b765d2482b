"""The pipeline of Diener et al. written plainly, with scipy, numpy and pysptk.

It is spared work where it plainly can be: the percentile is taken once a hop rather than once a
sample, and one network serves for both cepstra and F0.
"""

from itertools import pairwise

import numpy as np
from scipy import signal

from emgvoice.dsp.emg import ctd, normaliser
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.analysis import pysptk
from emgvoice.dsp.speech.frames import ALPHA, CEPSTRUM, HOP, LOG_F0, ORDER, RATE_HZ, WIDTH
from emgvoice.models.training.voice.recipes.diener import HIDDEN


class Baseline:
    """The three stages of one hop. Each method takes what the one before it gives."""

    def __init__(self, rate_hz: float, channels: int, mean_frame: Floats) -> None:
        self._recent = np.zeros((round(rate_hz * normaliser.WINDOW_MS / 1000), channels))
        self._window = ctd.blackman(rate_hz)[:, None]
        self._sections = [
            signal.butter(3, ctd.SPLIT_HZ, band, fs=rate_hz, output="sos")
            for band in ("low", "high")
        ]
        self._filter_states = np.zeros((2, 2, 2, channels))
        self._bands = np.zeros((2, len(self._window), channels))
        self._stack = np.zeros((ctd.CONTEXT, ctd.PER_CHANNEL * channels), np.float32)
        rng = np.random.default_rng(0)
        self._weights = [
            rng.standard_normal(shape, np.float32) / np.float32(2 * shape[0] ** 0.5)
            for shape in pairwise((self._stack.size, *HIDDEN, WIDTH))
        ]
        self._mean_frame = mean_frame
        filter_ = pysptk.synthesis.MLSADF(ORDER, ALPHA, pd=5)
        self._synthesiser = pysptk.synthesis.Synthesizer(filter_, HOP)
        self._coefficients, self._phase = np.zeros(ORDER + 1), 0.0

    def front_end(self, samples_uv: Floats) -> Floats:
        """One hop of (samples, channels) in µV to the stacked C-TD15 features, as a flat vector."""
        count = len(samples_uv)
        self._recent = np.concatenate([self._recent[count:], samples_uv])
        level = np.percentile(np.abs(self._recent), normaliser.PERCENTILE, axis=0)
        scaled = samples_uv / np.maximum(level, normaliser.FLOOR_UV)
        for i, sections in enumerate(self._sections):
            band, state = signal.sosfilt(sections, scaled, axis=0, zi=self._filter_states[i])
            self._filter_states[i] = state
            self._bands[i] = np.concatenate([self._bands[i, count:], band])
        low, high = self._bands * self._window
        measures = (low**2, low, high**2, high[1:] * high[:-1] < 0, np.abs(high))
        frame = np.concatenate([measure.mean(axis=0) for measure in measures])
        self._stack = np.vstack([self._stack[1:], frame.astype(np.float32)])
        return self._stack.ravel()

    def network(self, features: Floats) -> Floats:
        """The stacked features to one speech frame of (WIDTH,), through random weights."""
        for weights in self._weights[:-1]:
            features = np.maximum(features @ weights, 0)
        return np.asarray(features @ self._weights[-1] + self._mean_frame)

    def vocoder(self, frame: Floats) -> Floats:
        """One speech frame to (HOP,) samples at 16 kHz: pulses through the MLSA filter."""
        step = np.exp(frame[LOG_F0]) / RATE_HZ
        phases = self._phase + step * np.arange(HOP + 1)
        self._phase = phases[-1] % 1
        pulses = np.diff(np.floor(phases)) / np.sqrt(step)
        before, self._coefficients = self._coefficients, pysptk.mc2b(frame[CEPSTRUM], ALPHA)
        return np.asarray(self._synthesiser.synthesis_one_frame(pulses, before, self._coefficients))
