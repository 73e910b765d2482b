"""Sound to speech frames. The only module that imports pysptk and pyworld."""

import importlib
import importlib.metadata
import sys
from types import ModuleType

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgvoice.dsp.errors import train_extra
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_
from emgvoice.dsp.speech.frames import (
    ALPHA,
    HIGHEST_F0_HZ,
    HOP,
    LOWEST_F0_HZ,
    ORDER,
    RATE_HZ,
    WINDOW,
)
from emgvoice.dsp.speech.yin import yin

PEAK = 0.99  # every sound is scaled to this before analysis
_SPECTRUM_FLOOR = 1e-8


def _import(name: str) -> ModuleType:
    """Import a library that asks for `pkg_resources`, which setuptools no longer has."""
    stand_in = ModuleType("pkg_resources")
    vars(stand_in)["get_distribution"] = importlib.metadata.distribution
    lent = sys.modules.setdefault("pkg_resources", stand_in) is stand_in
    try:
        with train_extra(N_("Analysing speech")):
            return importlib.import_module(name)
    finally:
        if lent:
            del sys.modules["pkg_resources"]


pysptk = _import("pysptk")
pyworld = _import("pyworld")


def at_full_level(sound: Floats) -> Floats:
    """The sound as float64, scaled to a peak of PEAK. Silence stays silence."""
    peak = np.abs(sound).max(initial=0.0)
    return sound.astype(np.float64) * (PEAK / peak if peak > 0 else 1.0)


def _windows(sound: Floats, length: int = WINDOW) -> Floats:
    """One row for each whole hop, centred on the WINDOW samples that the hop ends."""
    extra = (length - WINDOW) // 2
    padded = np.pad(sound, (WINDOW - HOP + extra, length))
    return sliding_window_view(padded, length)[::HOP][: len(sound) // HOP]


def mel_cepstra(sound: Floats) -> Floats:
    """(frames, ORDER + 1) from 16 kHz sound. The floor keeps digital silence finite."""
    rows = _windows(sound) * pysptk.blackman(WINDOW)
    cepstra = [pysptk.mcep(row, ORDER, ALPHA, etype=1, eps=_SPECTRUM_FLOOR) for row in rows]
    return np.array(cepstra).reshape(-1, ORDER + 1)


def _pitch_by_world(sound: Floats) -> Floats:
    # WORLD centres frame k on sample k · HOP; the padding moves that to our window's centre.
    padded = np.pad(sound, (WINDOW // 2 - HOP, WINDOW))
    rough, times = pyworld.dio(
        padded, RATE_HZ, LOWEST_F0_HZ, HIGHEST_F0_HZ, frame_period=1000 * HOP / RATE_HZ
    )
    return np.asarray(pyworld.stonemask(padded, rough, times, RATE_HZ)[: len(sound) // HOP])


def _pitch_by_yin(sound: Floats) -> Floats:
    return yin(_windows(sound, WINDOW + 2 * HOP))


PITCH_TRACKERS = {"world": _pitch_by_world, "yin": _pitch_by_yin}


def analyse(sound: Floats, pitch: str = "world") -> Floats:
    """Speech frames (frames, WIDTH) of a 16 kHz sound, which is first scaled to PEAK.

    `pitch` is a name in PITCH_TRACKERS. Log F0 is interpolated across unvoiced frames.
    """
    sound = at_full_level(sound)
    f0_hz = PITCH_TRACKERS[pitch](sound)
    voiced = f0_hz > 0
    log_f0 = np.full(len(f0_hz), np.log(LOWEST_F0_HZ))
    if voiced.any():
        log_f0 = np.interp(np.arange(len(f0_hz)), np.flatnonzero(voiced), np.log(f0_hz[voiced]))
    return np.column_stack([mel_cepstra(sound), log_f0, voiced])
