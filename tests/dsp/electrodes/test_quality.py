import numpy as np
import pytest
from hypothesis import given
from scipy import signal

from emgvoice.dsp.electrodes.levels import Levels
from emgvoice.dsp.electrodes.quality import WINDOW_S, assess
from support.faults import FAULTS
from support.signals import bursts, cuts, pieces


def muscle(rate_hz, rng):
    """Simulated: coloured noise that comes and goes, on an offset."""
    time_s = np.arange(round(WINDOW_S * rate_hz))[:, None] / rate_hz
    band = signal.butter(1, (20, min(100, rate_hz / 3)), "band", fs=rate_hz, output="sos")
    noise = signal.sosfilt(band, rng.standard_normal((len(time_s), 6)), axis=0)
    return 4000 + 40 * noise / noise.std() * np.exp(np.sin(9 * time_s + np.arange(6)))


@pytest.mark.parametrize("rate_hz", [250, 600, 2048])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_on_its_channel_alone(fault, rate_hz):
    rng, (spoil, status) = np.random.default_rng(0), FAULTS[fault]
    x = muscle(rate_hz, rng)
    x[:, 2] = spoil(x[:, 2], x[:, 2].std(), rate_hz, rng)
    found = assess(x, rate_hz)
    assert found.statuses == ("ok", "ok", status, "ok", "ok", "ok")
    assert status != "mains" or f"{found.hum_hz[2]:.0f} Hz" == fault


@pytest.mark.field_report("F13")
def test_near_full_scale_is_railed_without_clipping():
    x = muscle(600, np.random.default_rng(0)) + np.eye(6)[1] * 170_000
    assert assess(x, 600, full_scale=np.full(6, 187_500)).statuses[:2] == ("ok", "railed")


def test_missing_values_are_one_electrodes_fault_but_not_if_all_miss_them():
    x = muscle(600, np.random.default_rng(0))
    x[100:200], x[500] = np.nan, 0
    assert set(assess(x, 600).statuses) == {"ok"}
    x[600:700, 0] = x[:, 1] = np.nan
    assert assess(x, 600).statuses[:3] == ("loose", "flat", "ok")


def test_a_coarse_converter_is_neither_railed_nor_loose():
    counts = np.round(muscle(1000, np.random.default_rng(0)) / 150)
    assert set(assess(counts, 1000, in_uv=False).statuses) == {"ok"}


@given(cuts)
def test_levels_are_the_same_however_the_input_is_cut(shares):
    x, levels = bursts(600), Levels(600, 3, 50)
    cut = np.concatenate([levels(piece)[1] for piece in pieces(x, shares)])
    np.testing.assert_allclose(cut, Levels(600, 3, 50)(x)[1])
