import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from emgvoice.dsp.emg import ctd, design
from emgvoice.dsp.emg.features import FEATURE_SETS, LOG_ROWS
from emgvoice.dsp.emg.filters import Cascade, Cleaner
from emgvoice.dsp.emg.framing import HopClock
from emgvoice.dsp.emg.frontend import FrontEnd, FrontEndSettings
from emgvoice.dsp.emg.normaliser import Normaliser
from support.signals import bursts, cuts, pieces, rms, tone

RATES = (125, 250, 600, 2048, 10_000)


def front_end(rate_hz, features="c-td15", channels=3, mains_hz=None, source_hz=None):
    settings = FrontEndSettings(rate_hz, channels, ctd.split_for(rate_hz), features, mains_hz)
    return FrontEnd(settings, source_hz)


def plain_clean(x, rate_hz):
    pole = np.exp(-2 * np.pi * 2 / rate_hz)
    return signal.lfilter([pole, -pole], [1, -pole], x - x[0], axis=0)


def plain_divisors(x, rate_hz):
    n = round(rate_hz / 4)
    windows = (np.abs(x[max(t + 1 - n, 0) : t + 1]) for t in range(len(x)))
    return np.maximum([np.percentile(window, 99, axis=0) for window in windows], 10)


def plain_ctd1(x, rate_hz):
    clean = plain_clean(x, rate_hz)
    scaled, n = clean / plain_divisors(clean, rate_hz), round(0.032 * rate_hz)
    window, frames = np.blackman(n + 2)[1:-1, None], []
    bands = [
        signal.lfilter(*signal.butter(3, ctd.split_for(rate_hz), kind, fs=rate_hz), scaled, axis=0)
        for kind in ("low", "high")
    ]
    for k in range(1, len(x) * 100 // rate_hz + 1):
        end = -(-k * rate_hz // 100)
        low, high = (np.pad(band, ((n, 0), (0, 0)))[end : end + n] * window for band in bands)
        parts = (low**2, low, high**2, high[1:] * high[:-1] < 0, np.abs(high))
        frames.append([part.sum(axis=0) / n for part in parts])
    return np.array(frames)


def test_cascade_is_sosfilt():
    sections, x = signal.butter(5, (20, 200), "band", fs=1000, output="sos"), bursts(1000)
    np.testing.assert_allclose(Cascade(sections, 3)(x), signal.sosfilt(sections, x, 0), atol=1e-9)


@pytest.mark.parametrize("rate_hz", RATES)
def test_filter_designs_are_scipys(rate_hz):
    for kind in ("low", "high"):
        ours = signal.sos2tf(design.butterworth3(30, rate_hz, high=kind == "high"))
        np.testing.assert_allclose(np.array(ours)[:, :4], signal.butter(3, 30, kind, fs=rate_hz))
    notch = np.concatenate(signal.iirnotch(50, 25, rate_hz))
    np.testing.assert_allclose(design.notches(50, rate_hz)[0], notch)


def test_a_large_offset_leaves_no_trace():
    x = bursts(250)
    np.testing.assert_allclose(Cleaner(250, 3, 50)(x + 65_000), Cleaner(250, 3, 50)(x), atol=1e-8)
    np.testing.assert_allclose(Cleaner(250, 3)(x), plain_clean(x, 250), atol=1e-9)


def test_a_jump_in_the_offset_dies_away_without_ringing():
    out = Cleaner(1000, 1)(np.repeat([[0.0], [50_000.0]], 1000, axis=0))[1000:, 0]
    assert (np.diff(out) < 0).all()
    assert 0 < out[-1] < 1


@pytest.mark.parametrize(("rate_hz", "mains_hz"), [(125, 60), (600, 50), (2048, 60)])
def test_the_notch_takes_out_hum_and_keeps_its_neighbours(rate_hz, mains_hz):
    x = np.column_stack([tone(mains_hz, rate_hz, 3), tone(mains_hz - 15, rate_hz, 3)])
    hum, kept = Cleaner(rate_hz, 2, mains_hz)(x)[2 * rate_hz :].T
    assert rms(hum) < 0.01
    assert rms(kept) > 0.65


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e300])
def test_bad_values_come_out_as_silence(bad):
    x = bursts(600) + 4000
    x[:5, 0] = x[100:200, 1] = bad
    out = Cleaner(600, 3)(x)
    assert not out[100:200, 1].any()
    assert np.abs(out).max() < 2 * np.abs(bursts(600)).max()


@pytest.mark.parametrize("rate_hz", RATES)
def test_the_normaliser_divides_by_numpys_percentile(rate_hz):
    x = bursts(rate_hz, 0.7)
    x[:, 1] = np.round(x[:, 1], -2)  # many ties
    x[:, 2] = np.linspace(900, 0, len(x))  # the largest value leaves at every step
    scaled, divisors = Normaliser(rate_hz, 3)(x)
    np.testing.assert_allclose(divisors, plain_divisors(x, rate_hz))
    np.testing.assert_allclose(scaled * divisors, x)


@given(st.lists(st.sampled_from([0.0, 11.0, -11.0, 50.0, 80.0, -700.0]), min_size=1, max_size=200))
def test_the_normaliser_on_any_run_of_equal_values(values):
    x = np.array(values)[:, None]
    np.testing.assert_allclose(Normaliser(125, 1)(x)[1], plain_divisors(x, 125))


def test_the_gain_is_at_most_100_per_millivolt():
    np.testing.assert_allclose(Normaliser(600, 1)(np.full((300, 1), 1.0))[0], 0.1)


def test_a_hop_of_20_48_samples_does_not_drift_in_an_hour():
    ends = HopClock(2048).advance(2048 * 3600)
    assert len(ends) == 360_000
    assert set(np.diff(ends)) == {20, 21}
    np.testing.assert_array_equal(ends[99::100], 2048 * np.arange(1, 3601))


@pytest.mark.parametrize(("rate_hz", "split_hz"), [(125, 31.25), (256, 64), (500, 134), (1e4, 134)])
def test_the_split_moves_when_nyquist_is_near(rate_hz, split_hz):
    assert ctd.split_for(rate_hz) == split_hz


@pytest.mark.parametrize("rate_hz", RATES)
def test_ctd15_is_fifteen_plain_frames(rate_hz):
    x = bursts(rate_hz, 0.401) + 300
    plain = np.pad(plain_ctd1(x, rate_hz).reshape(-1, 15), ((14, 0), (0, 0)))
    stacked = [plain[k : k + 15].ravel() for k in range(40)]
    np.testing.assert_allclose(front_end(rate_hz)(x)[0], stacked, atol=1e-7)


def test_log_features_hold_ctd1_the_gain_and_the_newest_waveform():
    x = bursts(1200, 0.5)
    features, levels = front_end(1200, "log-td")(x)
    rows, plain, clean = features.reshape(50, -1, 3), plain_ctd1(x, 1200), plain_clean(x, 1200)
    np.testing.assert_allclose(rows[:, 0:5:2], np.log(plain[:, ::2] + 1e-4), atol=1e-7)
    np.testing.assert_allclose(rows[:, 1:5:2], plain[:, 1::2], atol=1e-7)
    np.testing.assert_allclose(rows[:, LOG_ROWS - 1], np.log(plain_divisors(clean, 1200)[11::12]))
    np.testing.assert_allclose(rows[-1, LOG_ROWS:], clean[-20:].reshape(10, 2, 3).mean(axis=1))
    np.testing.assert_allclose(levels[-1], clean[-38:].std(axis=0))


@pytest.mark.parametrize("features", FEATURE_SETS)
@given(cuts, st.sampled_from(RATES), st.sampled_from([None, 1000]), st.sampled_from([1, 5, 19]))
def test_features_are_the_same_however_the_input_is_cut(features, shares, rate, source, channels):
    x = bursts(source or rate, 0.5, channels)
    whole, cut = (front_end(rate, features, channels, 50, source) for _ in range(2))
    parts = zip(*map(cut, pieces(x, shares)), strict=True)
    for expected, part in zip(whole(x), parts, strict=True):
        np.testing.assert_array_equal(np.concatenate(part), expected)


@pytest.mark.parametrize("source_hz", [500, 600, 2048])
def test_no_frame_is_complete_before_the_missing_samples_have_come(source_hz):
    stage = front_end(600, source_hz=source_hz)
    for _ in range(200):
        assert not len(stage(np.zeros((stage.missing - 1, 3)))[0])
        stage(np.zeros((1, 3)))
