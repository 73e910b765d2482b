import numpy as np
import pytest

from emgvoice.dsp import metrics
from emgvoice.dsp.speech.frames import LOG_F0, VOICING, WIDTH


def test_mcd_follows_its_formula_and_ignores_loudness():
    a, b = np.zeros((2, 1, WIDTH))
    b[0, [0, 1, 24, LOG_F0]] = 9, 3, 4, 9
    assert metrics.distortion_db(a, b)[0] == pytest.approx(10 / np.log(10) * np.sqrt(2 * 25))


def test_dtw_forgives_tempo_but_not_order():
    a = np.random.default_rng(0).standard_normal((20, WIDTH))
    assert metrics.warped_distortion_db(np.repeat(a, np.arange(20) % 3 + 1, axis=0), a) == 0
    assert metrics.warped_distortion_db(a[::-1], a) > 20
    assert metrics.warped_distortion_db(a[:1], a) == pytest.approx(
        metrics.distortion_db(a[:1], a).mean()
    )


def test_pitch_is_compared_only_where_both_are_voiced():
    a, b = np.zeros((2, 4, WIDTH))
    a[:, LOG_F0], b[:, LOG_F0] = np.log([[100, 110, 120, 400], [200, 220, 240, 60]])
    a[:, VOICING], b[:, VOICING] = 1, [1, 1, 1, 0]
    assert metrics.f0_correlation(a, b) == pytest.approx(1)
    assert metrics.voicing_accuracy(a, b) == 0.75
    a[:, LOG_F0] = 5
    assert metrics.f0_correlation(a, b) == 0
