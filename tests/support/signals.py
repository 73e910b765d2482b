"""Made-up signals, and ways to cut and compare them."""

import csv
import time

import numpy as np
import soundfile
from hypothesis import strategies as st
from scipy import signal

from emgvoice.dsp.signals import Signal

cuts = st.lists(st.floats(0, 1), max_size=12).map(sorted)


def pieces(array, shares):
    return np.split(array, [int(share * len(array)) for share in shares])


def bursts(rate_hz, seconds=1.0, channels=3, seed=0):
    """Noise in µV that swells, fades under the normaliser's floor, and swells again."""
    time_s = np.arange(round(rate_hz * seconds))[:, None] / rate_hz
    swell = 30 * np.exp(4 * np.sin(2 * np.pi * 1.1 * time_s + np.arange(channels)))
    return swell * np.random.default_rng(seed).standard_normal(swell.shape)


def tone(hz, rate_hz, seconds=1.0):
    return np.sin(2 * np.pi * hz * np.arange(round(rate_hz * seconds)) / rate_hz)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def first(emg, seconds):
    return Signal(emg.layout, emg.samples[: round(seconds * emg.layout.rate_hz)])


def spectrogram_db(sound):
    """Sixteen bands of 16 kHz sound every 10 ms."""
    power = signal.spectrogram(sound, nperseg=512, noverlap=352, window="hann")[2]
    return 10 * np.log10(power[:192].reshape(16, 12, -1).mean(axis=1) + 1e-7)


def likeness(a, b):
    """Correlation of two sounds' spectrograms, after each band's mean is taken out."""
    a, b = spectrogram_db(a[: len(b)]), spectrogram_db(b[: len(a)])
    return np.corrcoef(*((x - x.mean(axis=1, keepdims=True)).ravel() for x in (a, b)))[0, 1]


def write_sitting(folder, takes=8, seed=0, rate_hz=600):
    """A simulated sitting in which channel 1 drives a buzz and channel 2 a hiss."""
    folder.mkdir(parents=True, exist_ok=True)
    rng, rows = np.random.default_rng(seed), [["emg", "text", "audio", "rate", "unit"]]
    for number in range(takes):
        kinds = np.concatenate([[0], rng.permutation([0, 1, 1, 1, 2, 2]), [0]])
        kind = np.repeat(kinds, 3200)
        pulses = np.diff(np.cumsum(np.linspace(100, 150, len(kind)) / 16000) // 1, prepend=0)
        buzz = signal.lfilter([1], [1, -1.7, 0.8], pulses)
        hiss = np.diff(rng.standard_normal(len(kind) + 1))
        audio = 0.2 * buzz * (kind == 1) + hiss * (0.04 * (kind == 2) + 1e-4)
        ahead = np.roll(np.repeat(kinds, rate_hz // 5), -rate_hz // 25)
        strength = 3 + 100 * np.column_stack([ahead == 1, ahead == 2, ahead > 0])
        np.save(folder / f"{number}.npy", 5000 + strength * rng.standard_normal(strength.shape))
        soundfile.write(folder / f"{number}.wav", audio, 16000)
        rows.append([f"{number}.npy", f"take {number}", f"{number}.wav", rate_hz, "uV"])
    with (folder / "manifest.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return folder / "manifest.csv"


def until(condition, seconds=20.0):
    """Wait for something to happen. The limit only ends a test that would otherwise hang."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
