import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emgvoice.dsp.resample import Resampler
from support.signals import bursts, cuts, pieces, rms, tone


@pytest.mark.parametrize("to_hz", [16_000, 44_100, 48_000])
@pytest.mark.parametrize("hz", [220, 6000])
@pytest.mark.field_report("F21")
def test_pitch_and_duration_survive(to_hz, hz):
    resampler = Resampler(16_000, to_hz, 1)
    out = resampler(tone(hz, 16_000)[:, None])[:, 0]
    ideal = np.sin(2 * np.pi * hz * (np.arange(len(out)) / to_hz - resampler.delay_s))
    assert abs(len(out) - to_hz) <= 1
    assert rms((out - ideal)[200:]) < 1e-3


def test_emg_keeps_its_band_and_gains_no_aliases():
    resampler = Resampler(2048, 600, 2, minimum_phase=True)
    kept, aliased = resampler(np.column_stack([tone(220, 2048), tone(420, 2048)]))[60:].T
    assert rms(kept) == pytest.approx(0.5**0.5, rel=0.02)
    assert rms(aliased) < 0.005
    assert resampler.delay_s < 0.005


@given(cuts, st.sampled_from([250, 999.7, 44_100]))
def test_output_is_the_same_however_the_input_is_cut(shares, to_hz):
    x, cut = bursts(1000, 0.2), Resampler(1000, to_hz, 3)
    joined = np.concatenate([cut(piece) for piece in pieces(x, shares)])
    np.testing.assert_array_equal(joined, Resampler(1000, to_hz, 3)(x))
