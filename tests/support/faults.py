"""Electrode faults, simulated on one channel of a signal. Sizes are in times its usual RMS."""

import numpy as np


def flat(x, rms, rate_hz, rng):
    return np.full_like(x, rng.choice([0, x[0]]))


def railed(x, rms, rate_hz, rng):
    """Amplified until 5 to 50 % of it clips, on one side or on both."""
    centred = x - x.mean()
    limit = np.quantile(np.abs(centred), rng.uniform(0.5, 0.9))
    return x.mean() + rng.uniform(3, 20) * np.clip(centred, rng.choice([-limit, -np.inf]), limit)


def _hum(hz):
    def hum(x, rms, rate_hz, rng):
        angle = 2 * np.pi * (hz + rng.uniform(-0.2, 0.2)) * np.arange(len(x)) / rate_hz
        wave = np.sin(angle + rng.uniform(0, 7)) + rng.uniform(0, 0.3) * np.sin(3 * angle)
        return x + _between(rng, 1.5, 10) * rms * np.sqrt(2) * wave

    return hum


def noise(x, rms, rate_hz, rng):
    return x + _between(rng, 1.5, 10) * rms * rng.standard_normal(len(x))


def loosening(x, rms, rate_hz, rng):
    """Every 0.3 to 1 s, a jump that decays or stays, or a dropout of 50 to 300 ms."""
    x, at = x.copy(), rng.uniform(0, 0.5)
    kinds = [["jump"], ["dropout"], ["jump", "dropout"]][rng.integers(3)]
    while (start := round(at * rate_hz)) < len(x):
        if rng.choice(kinds) == "jump":
            decay = np.exp(-np.arange(len(x) - start) / rate_hz / _between(rng, 0.1, 10))
            x[start:] += rng.choice([-1, 1]) * _between(rng, 5, 50) * rms * decay
        else:
            x[start : start + round(rng.uniform(0.05, 0.3) * rate_hz)] = rng.choice([0, x[start]])
        at += rng.uniform(0.3, 1)
    return x


def _between(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


# Name: the fault, and the status that it should get.
FAULTS = {
    "flat": (flat, "flat"),
    "railed": (railed, "railed"),
    "50 Hz": (_hum(50), "mains"),
    "60 Hz": (_hum(60), "mains"),
    "noise": (noise, "noisy"),
    "loosening": (loosening, "loose"),
}
