"""The features and classifiers of Backsæther (2021), as they run once trained."""

from collections.abc import Callable
from functools import partial

import numpy as np
import onnxruntime
import soxr

from emgvoice.dsp.emg.utterance import centred, repaired
from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic.words.gmm_hmm import WordGmmHmm
from emgvoice.models.runtime.sessions import open_session
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser

DEFAULT = "templates"
# Recipe: the classifiers whose probabilities it averages.
RECIPES = {
    DEFAULT: (),
    "cnn": ("cnn",),
    "rnn": ("rnn",),
    "gmm-hmm": ("gmm-hmm",),
    "ensemble": ("cnn", "rnn", "gmm-hmm"),
}
RATE_HZ = 256  # of the waveform that the classifiers read
LENGTH = 250  # its samples: about a second
_PEAK_WIDTH = 25  # samples of smoothing, to find the strongest activation


def waveform(samples_uv: Floats, rate_hz: float) -> Floats:
    """Cut (LENGTH, channels) at RATE_HZ, with the strongest activation in its middle."""
    x = soxr.resample(centred(repaired(samples_uv, rate_hz)), rate_hz, RATE_HZ)
    strength = (np.abs(x) / (x.std(axis=0) + 1e-9)).sum(axis=1)
    peak = np.convolve(strength, np.hanning(_PEAK_WIDTH))[_PEAK_WIDTH // 2 :][: len(x)].argmax()
    padded = np.pad(x, ((LENGTH // 2, LENGTH // 2), (0, 0)), "edge")
    return np.asarray(padded[peak : peak + LENGTH], np.float32)


def features(window: Floats) -> Floats:
    """(LENGTH, 2 × channels): each channel scaled from 0 to 1, and then their deltas."""
    scaled = (window - window.min(axis=0)) / (np.ptp(window, axis=0) + 1e-9)
    return np.hstack([scaled, np.diff(scaled, axis=0, prepend=scaled[:1])], dtype=np.float32)


def members(model: StoredRecogniser) -> list[Callable[[Floats], Floats]]:
    """Open the recipe's classifiers. Each maps `features` to posteriors, as (words,)."""
    return [
        model.part(WordGmmHmm).probabilities
        if name == "gmm-hmm"
        else partial(run, open_session(model.networks[name], f"The words' {name}"))
        for name in RECIPES[model.spec.recipe]
    ]


def run(session: onnxruntime.InferenceSession, window: Floats) -> Floats:
    """An ONNX classifier's posteriors, (words,), for one take's `features`."""
    return np.asarray(session.run(None, {"features": window[None]})[0][0])
