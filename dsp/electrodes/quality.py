"""What state each electrode is in, judged from a second or two of raw signal.

The face may be at rest or mouthing meanwhile, so no test asks for quiet: faults are told from
muscle by their shape. Each window is judged alone, with no memory of a healthy past.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from emgvoice.dsp.kernel import Floats


class ElectrodeStatus(StrEnum):
    """A channel has the first of these that applies. Fittings store the values."""

    FLAT = "flat"
    RAILED = "railed"
    MAINS = "mains"
    LOOSE = "loose"
    NOISY = "noisy"
    OK = "ok"


STATUSES = tuple(ElectrodeStatus)
WINDOW_S = 1.6  # of signal for one assessment
SHORTEST_S = 0.4  # the least that `assess` can judge
MUSCLE_FROM_HZ = 20.0  # where the muscle band begins
_Flags = NDArray[np.bool_]

_FLAT_UV = 0.02  # peak to peak
_NEAR_FULL_SCALE = 0.9  # beyond this share of full scale a sample is railed, as in the OpenBCI GUI
_CLIPPED_SHARE = 0.005  # this share of the samples must lie at the rail
_LEAST_CLIPPED = 4  # and at least this many
_HUM_WIDTH_HZ = 1.6  # to each side of a mains harmonic
_HUM_BESIDE_HZ = 12.0  # the background is the median density out to this much further
_HUM_SHARE = 0.5  # of the muscle band's power, which hum must exceed to be a fault
_HUM_PROMINENCE = 8.0  # a harmonic counts from this many times the background
_LEAST_HUM_UV = 5.0  # RMS; weaker hum is no fault
_DROPOUT_S = 0.04  # a value that repeats for this long is a dropout
_STEP_S = 0.04  # jumps are sought between the means of blocks this long
_LEVEL_S = 0.1  # the blocks of the envelope
_JUMP = 8.0  # a jump, in times the signal's spread beside it
_WANDER = 4.0  # baseline wander, in times its own muscle signal and the other channels' wander
_LEAST_JUMP_UV = 150.0  # a smaller jump or wander is no fault
# Muscle has little power in the top of this band, and comes and goes. Noise fills it steadily.
_TOP_HZ = 400.0
_TOP_SHARE = 0.55  # of the band's upper edge: where its top begins
_STEADY = 1.8  # a steady level's 85th percentile is under this many times its 15th
_WHITE = 0.8  # noise is white if the top, scaled to the whole band, has this share of the level
# The floor above which steady white noise is a fault, and steady noise of any colour.
_NOISY_UV = (25.0, 150.0)
_NOISY_TIMES = (2.0, 8.0)  # the same for counts, in times the median channel's floor


@dataclass(frozen=True)
class Quality:
    """Each channel's status, with the noise floor and the spectrum of the window judged."""

    statuses: tuple[ElectrodeStatus, ...]
    # (channels,): the signal's level in its quietest moments, in µV or counts.
    floor: Floats
    # (channels,): 50 or 60, whichever is the stronger.
    hum_hz: Floats
    hz: Floats
    # (hz, channels), in µV² or counts² for each Hz.
    density: Floats


def assess(
    samples: Floats, rate_hz: float, *, in_uv: bool = True, full_scale: Floats | None = None
) -> Quality:
    """Judge each electrode from one window of raw signal.

    Args:
        samples: Raw (samples, channels), at least SHORTEST_S long.
        rate_hz: Their sampling rate.
        in_uv: Whether they are in µV. If not, they are counts, which have no absolute limits.
        full_scale: The largest magnitude of each channel, as (channels,), if it is known.
    """
    raw = _without_losses(np.asarray(samples, float))
    missing = ~np.isfinite(raw)
    known = np.where(missing, 0, raw)
    raw = np.where(missing, known.sum(axis=0) / np.maximum((~missing).sum(axis=0), 1), raw)
    x = _detrended(raw)
    hz, density = _spectrum(x, rate_hz)
    hum_hz, hum = _hum(hz, density, in_uv)
    levels = envelope(x, rate_hz, MUSCLE_FROM_HZ, np.inf)
    same = raw[1:] == raw[:-1]
    is_fine, resolution = _fineness(raw, same)
    is_resolved = is_fine | (np.ptp(raw, axis=0) > 50 * resolution)
    flat = np.ptp(raw, axis=0) <= (_FLAT_UV if in_uv else 0)
    faults = (
        flat,
        _railed(raw, is_resolved, in_uv, full_scale),
        hum,
        (_dropouts(same, rate_hz) & is_fine) | _jumps(x, levels, rate_hz, in_uv),
        _noisy(x, levels, rate_hz, in_uv, ~flat),
        np.ones(len(flat), bool),
    )
    statuses = tuple(STATUSES[k] for k in np.argmax(faults, axis=0))
    return Quality(statuses, np.percentile(levels, 10, axis=0), hum_hz, hz, density)


def envelope(x: Floats, rate_hz: float, low_hz: float, high_hz: float) -> Floats:
    """The RMS within a band, ten times a second: (samples, channels) to (blocks, channels)."""
    mirrored = np.concatenate([x, x[::-1]])
    hz = np.fft.rfftfreq(len(mirrored), 1 / rate_hz)
    gain = (1 - 1 / (1 + (hz / low_hz) ** 8)) / (1 + (hz / high_hz) ** 16)
    band = np.fft.irfft(np.fft.rfft(mirrored, axis=0) * gain[:, None], axis=0)[: len(x)]
    return np.asarray(np.sqrt((_blocks(band, _LEVEL_S * rate_hz) ** 2).mean(axis=1)))


def _blocks(x: Floats, length: float) -> Floats:
    size = min(max(round(length), 2), len(x))
    return x[len(x) % size :].reshape(-1, size, x.shape[1])


def _without_losses(raw: Floats) -> Floats:
    """What all channels lose together was lost on the way, and is no electrode's fault."""
    if raw.shape[1] < 2:
        return raw
    lost = (~np.isfinite(raw) | (raw == 0)).all(axis=1)
    lost[1:] |= (raw[1:] == raw[:-1]).all(axis=1)
    return raw[~lost] if lost.mean() < 0.5 else raw


def _detrended(raw: Floats) -> Floats:
    time = np.linspace(-1, 1, len(raw))
    x = raw - raw.mean(axis=0)
    return np.asarray(x - np.outer(time, time @ x / (time @ time)))


def _spectrum(x: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    window = np.sin(np.linspace(0, np.pi, len(x))) ** 0.8
    power = np.abs(np.fft.rfft(x * window[:, None], axis=0)) ** 2
    return np.fft.rfftfreq(len(x), 1 / rate_hz), 2 * power / (rate_hz * (window @ window))


def _hum(hz: Floats, density: Floats, in_uv: bool) -> tuple[Floats, _Flags]:
    width_hz = max(_HUM_WIDTH_HZ, 1.5 * hz[1])
    tones = np.zeros((2, density.shape[1]))
    for row, mains_hz in zip(tones, (50, 60), strict=True):
        for tone_hz in np.arange(mains_hz, min(hz[-1], 5.5 * mains_hz), mains_hz):
            apart_hz = np.abs(hz - tone_hz)
            near = density[apart_hz <= width_hz]
            beside = np.median(density[apart_hz < _HUM_BESIDE_HZ + width_hz], axis=0)
            stands_out = near.mean(axis=0) > _HUM_PROMINENCE * beside
            row += (near - beside).sum(axis=0) * stands_out
    power = tones.max(axis=0)
    dominates = power > _HUM_SHARE * density[hz >= MUSCLE_FROM_HZ].sum(axis=0)
    matters = power * hz[1] > (_LEAST_HUM_UV**2 if in_uv else 0)
    return np.where(tones[0] >= tones[1], 50.0, 60.0), dominates & matters


def _railed(raw: Floats, is_resolved: _Flags, in_uv: bool, full_scale: Floats | None) -> _Flags:
    least = max(_CLIPPED_SHARE * len(raw), _LEAST_CLIPPED)
    railed = np.zeros(raw.shape[1], bool)
    for side in (raw, -raw):
        extreme = side.max(axis=0)
        at = side == extreme
        # A coarse converter also repeats its extreme, but the value below that more often.
        below = (side == np.where(at, -np.inf, side).max(axis=0)).sum(axis=0)
        # Zero volts is no rail, but what some amplifiers send for a lead that is off.
        is_rail = (extreme != 0) | (not in_uv)
        railed |= (at.sum(axis=0) >= np.maximum(least, 2 * below)) & is_rail
    railed &= is_resolved
    if full_scale is not None:
        railed |= (np.abs(raw) > _NEAR_FULL_SCALE * full_scale).sum(axis=0) >= least
    return railed


def _fineness(raw: Floats, same: _Flags) -> tuple[_Flags, Floats]:
    """Whether the converter is fine enough for a repeated value to mean something, and its step."""
    steps = np.abs(np.diff(raw, axis=0))
    resolution = np.where(steps > 0, steps, np.inf).min(axis=0)
    typical = steps.sum(axis=0) / np.maximum((~same).sum(axis=0), 1)
    return typical > 3 * resolution, resolution


def _dropouts(same: _Flags, rate_hz: float) -> _Flags:
    run = min(max(round(_DROPOUT_S * rate_hz), 5), len(same) - 1)
    so_far = np.cumsum(same, axis=0)
    return np.asarray((so_far[run:] - so_far[:-run] == run).any(axis=0))


def _jumps(x: Floats, levels: Floats, rate_hz: float, in_uv: bool) -> _Flags:
    """Channels with a sudden jump, or with a baseline that wanders alone.

    A smooth swing, as moving skin makes on several channels, is neither.
    """
    blocks = _blocks(x, max(_STEP_S * rate_hz, 6))
    means, spreads = blocks.mean(axis=1), blocks.std(axis=1)
    muscle = np.sqrt((levels**2).mean(axis=0))
    least = _LEAST_JUMP_UV if in_uv else 0.0
    steps = np.abs(means[2:] - means[:-2])
    beside = np.maximum(np.maximum(spreads[2:], spreads[:-2]), np.median(spreads, axis=0))
    jumps = (steps > np.maximum(_JUMP * beside, least)).any(axis=0)
    wander = np.ptp(_blocks(x, _LEVEL_S * rate_hz).mean(axis=1), axis=0)
    usual = np.maximum(np.median(levels, axis=0), np.median(wander))
    return np.asarray(jumps | (wander > np.maximum(np.maximum(_WANDER * usual, muscle), least)))


def _noisy(x: Floats, levels: Floats, rate_hz: float, in_uv: bool, alive: _Flags) -> _Flags:
    high_hz = min(_TOP_HZ, rate_hz / 2)
    top = envelope(x, rate_hz, _TOP_SHARE * high_hz, high_hz * 1.05) / np.sqrt(1 - _TOP_SHARE)
    white = np.median(top, axis=0) > _WHITE * np.median(levels, axis=0)
    floor, loud = np.percentile(levels, (15, 85), axis=0)
    others = np.median(floor[alive]) if alive.sum() > 2 else np.inf
    limits = _NOISY_UV if in_uv else np.multiply(_NOISY_TIMES, others)
    return np.asarray((loud < _STEADY * floor) & (floor > np.where(white, *limits)))
