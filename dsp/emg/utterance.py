"""Features of one whole utterance, for the recognisers.

A recogniser waits for the end anyway, so these filters look both ways and need no settling time.
"""

from itertools import pairwise

import numpy as np
from scipy import fft

from emgvoice.dsp.emg.filters import LARGEST_UV
from emgvoice.dsp.kernel import Floats

HOP_S = 0.02
BANDS = 3
# For each channel: the power in each band, then the slow waveform that skin movement makes.
KINDS = BANDS + 1
TOP_HZ = 300.0
_BOTTOM_HZ = 12.0
_BAND_EDGES = np.array([0, 1 / 6, 4 / 9, 1])  # as shares of the way from the bottom to the top
_SLOW_HZ = (0.7, 15.0)  # the band of the slow waveform
_WINDOW_S = 0.05  # each frame's power is averaged over this
_MIRROR_S = 0.5  # of reflected signal at each end, before filtering by FFT
_MAINS_HZ = (50.0, 60.0)
# Hum is taken as steady over about this long, which makes each notch 2 Hz wide.
_HUM_S = 0.16
_HUM_STEP_S = 0.04  # between estimates of the hum's amplitude


def features(samples_uv: Floats, rate_hz: float, top_hz: float) -> Floats:
    """Raw (samples, channels) in µV to (frames, channels, KINDS), one frame every 20 ms.

    The band powers, up to `top_hz`, are in µV², and the slow waveform is in µV. Less than two
    frames of signal gives none.
    """
    frames = int(len(samples_uv) / rate_hz / HOP_S)
    if frames < 2:
        return np.zeros((0, samples_uv.shape[1], KINDS))
    x = _without_hum(centred(samples_uv), rate_hz, top_hz)
    pad = round(_MIRROR_S * rate_hz)
    length = fft.next_fast_len(len(x) + 2 * pad, real=True)
    mirrored = np.pad(x, ((pad, length - len(x) - pad), (0, 0)), "reflect")
    spectrum = fft.rfft(mirrored.astype(np.float32), axis=0)
    hz = fft.rfftfreq(length, 1 / rate_hz)
    centres = pad + ((np.arange(frames) + 0.5) * HOP_S * rate_hz).astype(int)
    half = max(round(_WINDOW_S * rate_hz / 2), 1)
    window = np.hanning(2 * half + 3)[1:-1]
    rows = centres[:, None] + np.arange(-half, half + 1)

    def band(low_hz: float, high_hz: float) -> Floats:
        gain = 1 / (1 + (low_hz / np.maximum(hz, 1e-3)) ** 8) / (1 + (hz / high_hz) ** 8)
        gain *= hz < top_hz  # so that every rate gives the same
        return np.asarray(fft.irfft(spectrum * gain[:, None].astype(np.float32), length, axis=0))

    edges = _BOTTOM_HZ + (top_hz - _BOTTOM_HZ) * _BAND_EDGES
    bands = (band(low, high) for low, high in pairwise(edges))
    powers = [window / window.sum() @ (each**2)[rows] for each in bands]
    return np.stack([*powers, band(*_SLOW_HZ)[centres]], axis=2)


def centred(samples_uv: Floats) -> Floats:
    """(samples, channels) in µV, with missing and impossible values bridged, and no offsets."""
    x, time = np.array(samples_uv, float), np.arange(len(samples_uv))
    good = np.abs(x) <= LARGEST_UV
    for c in np.flatnonzero(~good.all(axis=0)):
        known = good[:, c]
        x[:, c] = np.interp(time, time[known], x[known, c]) if known.any() else 0.0
    return np.asarray(x - x.mean(axis=0))


def _without_hum(x: Floats, rate_hz: float, top_hz: float) -> Floats:
    """Subtracts the tones of both mains frequencies, so that a profile can travel."""
    tones_hz = np.unique(np.outer(_MAINS_HZ, np.arange(1, 10)))
    tones_hz = tones_hz[tones_hz <= min(top_hz, rate_hz / 2 - 2)]
    step = round(_HUM_STEP_S * rate_hz)
    steps = -(-len(x) // step)
    time_s = np.arange(steps * step).reshape(steps, step, 1) / rate_hz
    angles = 2 * np.pi * tones_hz * time_s
    waves = np.concatenate([np.cos(angles), np.sin(angles)], axis=2)
    # Tapered ends keep slow movement, which is far stronger, out of the estimates.
    taper = np.clip(np.minimum(time_s, len(x) / rate_hz - time_s) / _HUM_STEP_S, 0, 1)
    blocks = np.pad(x, ((0, steps * step - len(x)), (0, 0))).reshape(steps, step, -1)
    # Each sample is shared between the two nearest knots, so that the estimates have no steps.
    late = (np.arange(step)[:, None] + 0.5) / step
    shares = np.zeros((steps + 1, waves.shape[2], x.shape[1]))
    weights = np.zeros(steps + 1)
    for k, share in enumerate((1 - late, late)):
        shares[k : steps + k] += (waves * taper * share).transpose(0, 2, 1) @ blocks
        weights[k : steps + k] += (taper * share).sum(axis=(1, 2))
    apart = np.arange(steps + 1)[:, None] - np.arange(steps + 1)
    near = np.exp(-0.5 * (apart * _HUM_STEP_S / _HUM_S) ** 2)
    sizes = np.tensordot(2 * near / (near @ weights)[:, None], shares, 1)
    hum = (waves * (1 - late)) @ sizes[:-1] + (waves * late) @ sizes[1:]
    return np.asarray(x - hum.reshape(steps * step, -1)[: len(x)])
