import numpy as np
import pytest

from emgvoice.dsp.emg.drift import DriftCompensator, Levels
from emgvoice.dsp.emg.frontend import FrontEnd, FrontEndSettings
from support.signals import bursts

SETTINGS = FrontEndSettings(600, 6, 134, "log-bands")
TALK = 5 + np.tile(bursts(600, 10, 6), (30, 1))
TALK = np.sqrt(np.abs(TALK)) * 10 * np.random.default_rng(0).standard_normal(TALK.shape)
FEATURES, LEVELS_UV = FrontEnd(SETTINGS)(TALK)


def steadied(samples):
    drift, (features, levels_uv) = (
        DriftCompensator(Levels.learn(LEVELS_UV)),
        FrontEnd(SETTINGS)(samples),
    )
    drift(features, levels_uv)
    return drift, features.reshape(len(features), -1, 6), levels_uv


@pytest.mark.parametrize(("gain", "is_due"), [(1, False), (1.5, False), (0.45, True)])
def test_a_changed_gain_is_made_up_for(gain, is_due):
    drift, features, levels_uv = steadied(TALK * [1, gain, 1, 1, 1, 1])
    np.testing.assert_allclose(levels_uv[-500:], LEVELS_UV[-500:], rtol=0.15)
    errors = np.abs(features.reshape(FEATURES.shape) - FEATURES) / FEATURES.std(axis=0)
    assert errors[-500:].mean(axis=0).max() < 0.15
    assert (drift.has_drifted, drift.has_failed) == (is_due, False)


@pytest.mark.parametrize("gain", [0, 100])
def test_a_dead_or_wild_channel_is_set_aside_until_it_is_back(gain):
    samples = TALK[:9000].copy()
    samples[1200:4200, 2] *= gain
    assert steadied(samples[:4200])[0].has_failed
    drift, features, levels_uv = steadied(samples)
    assert np.isnan(features[260:700, :, 2]).all()
    assert np.isfinite(np.delete(features, 2, axis=2)[3:]).all()
    assert np.isfinite(features[900:]).all()
    assert np.isfinite(levels_uv).all()
    assert not drift.has_failed


@pytest.mark.parametrize("gain", [0, 100])
def test_what_befalls_all_channels_is_no_failure(gain):
    assert np.isfinite(steadied(gain * TALK[:3000])[1][30:]).all()
