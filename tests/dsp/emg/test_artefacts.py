import numpy as np
import pytest
from scipy import signal

from emgvoice.dsp.emg.utterance import features, repaired
from support.mouthing import RATE_HZ, Face


def powers(samples):
    return np.log(features(repaired(samples, RATE_HZ), RATE_HZ, 300)[:, :, :3])


def placeholder(x):
    x[0] = 0


def step(x):
    x[len(x) // 2 :] += 40_000


def spike(x):
    x[100, 2] += 90_000


def notch_ringing(x):
    x[:] = signal.lfilter(*signal.iirnotch(50, 8, RATE_HZ), x + 60_000, axis=0)


@pytest.mark.parametrize("spoil", [placeholder, step, spike, notch_ringing])
def test_an_artefact_hardly_moves_the_features(spoil):
    clean = Face().mouth("hotel", 0.6) + 20_000
    spoilt = clean.copy()
    spoil(spoilt)
    unmended = np.log(features(spoilt, RATE_HZ, 300)[:, :, :3])
    assert (unmended - powers(clean)).max() > 5
    assert np.percentile(np.abs(powers(spoilt) - powers(clean)), 90) < 1
    assert powers(spoilt).max() < powers(clean).max() + 1


@pytest.mark.parametrize("rest_s", [0, 0.4])
def test_a_sound_take_is_left_as_it_is(rest_s):
    face = Face()
    for samples in (face.mouth("papa", rest_s), np.round(face.rest(1) / 20), face.burst(0.5)):
        assert repaired(samples, RATE_HZ) is samples


def test_a_window_that_ends_on_an_onset_does_not_ring():
    face = Face()
    samples = np.concatenate([face.rest(0.8), face.burst(0.6)[180:195]])
    assert repaired(samples, RATE_HZ, is_whole=False) is samples
