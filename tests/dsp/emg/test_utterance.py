import numpy as np
import pytest
import soxr

from emgvoice.dsp.emg.utterance import BANDS, KINDS, features
from support.signals import bursts, tone


def log_powers(samples, rate_hz=1000):
    return np.log(features(samples, rate_hz, 300)[:, :, :BANDS])


@pytest.mark.parametrize(("hz", "band"), [(33, 0), (85, 1), (215, 2)])
def test_a_tone_shows_with_its_power_in_its_band(hz, band):
    found = features(10 * tone(hz, 1000)[:, None], 1000, 300)
    assert found.shape == (50, 1, KINDS)
    assert found[25, 0, band] == pytest.approx(50, rel=0.2)
    assert np.delete(found[25, 0, :BANDS], band).max() < 2


@pytest.mark.parametrize("mains_hz", [50.03, 59.97, 150])
def test_hum_and_offset_leave_the_features_as_they_were(mains_hz):
    clean = np.random.default_rng(0).normal(0, 20, (2000, 2))
    hum = 30_000 + 300 * tone(mains_hz, 1000, 2)[:, None]
    assert np.median(np.abs(log_powers(clean + hum) - log_powers(clean))) < 0.05


def test_another_rate_gives_the_same():
    samples = bursts(1000, 2)
    faster = log_powers(soxr.resample(samples, 1000, 2048), 2048)
    assert np.median(np.abs(faster - log_powers(samples))) < 0.05


def test_missing_values_are_bridged_and_a_blip_has_no_frames():
    samples = bursts(1000)
    samples[300:320, 0], samples[:, 1], samples[5, 2] = np.nan, np.nan, np.inf
    assert np.isfinite(features(samples, 1000, 300)).all()
    assert features(samples[:25], 1000, 300).shape == (0, 3, KINDS)
