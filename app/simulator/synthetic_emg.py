"""Makes up EMG from synthetic speech.

Each channel is noise whose strength follows one band of the speech a little ahead of it, as
muscles lead sound. That is far more telling than any real face: the demo shows the machinery,
not the quality to expect.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy import signal

from emgvoice.drivers.files.binary.wav import read_audio
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_
from emgvoice.dsp.speech.frames import RATE_HZ
from emgvoice.models.tts.espeak import EspeakSynthesiser

EMG_RATE_HZ = 1000
CHANNELS = 16
_LEAD_S = 0.05  # muscles lead sound
REST_UV = 2.0
_STRONG_UV = 400.0
_MOST_OFFSET_UV = 2000.0
_PACE = 0.85  # of eSpeak's usual one


def synthesise(text: str, words_per_minute: int = 140, pause_s: float = 0.3) -> Floats:
    """espeak-ng's reading of the text as (samples,) at 16 kHz, with silence on both sides."""
    if not shutil.which("espeak-ng"):
        raise EmgvoiceError(
            N_("espeak-ng is missing."), cure=N_("Run 'sudo apt-get install espeak-ng'.")
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "speech.wav")
        command = ["espeak-ng", "-v", "en-us", "-s", str(words_per_minute), "-w", str(path)]
        subprocess.run(command, input=text.encode(), check=True)
        return np.pad(np.trim_zeros(read_audio(path)), round(pause_s * RATE_HZ))


def read_prompt(text: str, language: str, rest_s: float) -> Floats:
    """The simulated speaker's reading as (samples,) at 16 kHz. It needs no espeak-ng program."""
    return np.pad(0.6 * EspeakSynthesiser(language, _PACE).sound(text), round(rest_s * RATE_HZ))


def emg_for(speech: Floats, rng: np.random.Generator) -> Floats:
    """EMG as long as the 16 kHz speech: (samples, CHANNELS) in µV, each channel with an offset."""
    return noise_of(strengths_for(speech), rng) + electrode_offsets(rng)


def electrode_offsets(rng: np.random.Generator) -> Floats:
    """Each channel's DC offset in µV, as (CHANNELS,). It stays the same throughout a sitting."""
    return rng.uniform(-_MOST_OFFSET_UV, _MOST_OFFSET_UV, CHANNELS)


def strengths_for(speech: Floats) -> Floats:
    """Each channel's envelope in µV, as (samples, CHANNELS) at `EMG_RATE_HZ`, for 16 kHz speech."""
    step = RATE_HZ // EMG_RATE_HZ
    ahead = np.pad(speech[round(_LEAD_S * RATE_HZ) :], (0, round(_LEAD_S * RATE_HZ)))
    edges_hz = 700 * (np.geomspace(1 + 80 / 700, 1 + 6500 / 700, CHANNELS + 1) - 1)  # even in mel
    smooth = signal.windows.hann(RATE_HZ // 50)
    strengths = []
    for band_hz in np.column_stack([edges_hz[:-1], edges_hz[1:]]):
        band = signal.sosfiltfilt(
            signal.butter(3, band_hz, "band", fs=RATE_HZ, output="sos"), ahead
        )
        power = signal.fftconvolve(band**2, smooth / smooth.sum(), "same")[::step]
        strengths.append(np.sqrt(np.maximum(power, 0)) * np.sqrt(band_hz.mean() / 500))
    return np.asarray(REST_UV + _STRONG_UV * np.column_stack(strengths) / 0.05)


def noise_of(strength_uv: Floats, rng: np.random.Generator) -> Floats:
    """Noise in the muscles' band, scaled by an envelope of (samples, channels) in µV."""
    muscle_band = signal.butter(2, (20, 450), "band", fs=EMG_RATE_HZ, output="sos")
    noise = signal.sosfilt(muscle_band, rng.standard_normal(strength_uv.shape), axis=0)
    return np.asarray(noise * strength_uv)
