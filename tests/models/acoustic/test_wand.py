import numpy as np
import pytest

from emgvoice.models.acoustic.wand import bundling, mapping
from support.mouthing import BANK


def test_spectral_mapping_gives_a_weak_dull_mode_the_loud_ones_spectrum(face):
    loud = [face.mouth(text) - 3000 for text in BANK]
    quiet = [0.1 * (x[1:] + 0.6 * x[:-1]) for x in loud]
    mapped = mapping.SpectralMapping.fitted(quiet + loud, ["silent"] * 4 + ["audible"] * 4)
    np.testing.assert_array_equal(mapped(loud[0]), loud[0])
    ratio = mapping.spectrum(mapped(quiet[0])) / mapping.spectrum(loud[0])
    np.testing.assert_allclose(ratio[2:], 1, atol=0.15)


def test_bundling_asks_first_what_tells_frames_apart():
    rng = np.random.default_rng(0)
    answers, root = rng.integers(2, size=(600, 5)).astype(float), np.ones(600, np.int64)
    splits = bundling.grow(rng.standard_normal((600, 4)) + 5 * answers[:, 3:4], root, answers)
    assert splits.question[0] == 3
    assert splits.gain[0] == pytest.approx(600 * np.log(2), rel=0.1)
    shares = bundling.leaves(splits, root[:1], np.full((1, 5), np.nan))
    assert shares.sum() == pytest.approx(1)
    assert shares.max() < 0.6
