"""The front end's filters, as second-order sections by the bilinear transform.

They are written out because importing scipy.signal would take a third of the time to first sound.
"""

import numpy as np

from emgvoice.dsp.kernel import Floats

NOTCH_WIDTH_HZ = 2.0
NOTCH_HARMONICS = 5


def butterworth3(cutoff_hz: float, rate_hz: float, *, high: bool) -> Floats:
    """A third-order Butterworth low-pass or high-pass, as (2, 6) second-order sections."""
    k = np.tan(np.pi * cutoff_hz / rate_hz)
    zeros = ([1, -1, 0], [1, -2, 1]) if high else ([k, k, 0], [k * k, 2 * k * k, k * k])
    poles = ([k + 1, k - 1, 0], [k * k + k + 1, 2 * (k * k - 1), k * k - k + 1])
    sections = np.hstack([zeros, poles])
    return np.asarray(sections / sections[:, 3:4])


def notches(mains_hz: float, rate_hz: float) -> Floats:
    """(notches, 6) sections, at the mains frequency and its first harmonics below Nyquist."""
    tones_hz = mains_hz * np.arange(1, NOTCH_HARMONICS + 1)
    gain = 1 / (1 + np.tan(np.pi * NOTCH_WIDTH_HZ / rate_hz))
    held_hz = tones_hz[tones_hz < (rate_hz - NOTCH_WIDTH_HZ) / 2]
    middles = -2 * gain * np.cos(2 * np.pi * held_hz / rate_hz)
    return np.array([[gain, m, gain, 1, m, 2 * gain - 1] for m in middles]).reshape(-1, 6)
