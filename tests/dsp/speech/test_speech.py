import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from emgvoice.dsp.speech.analysis import PITCH_TRACKERS, analyse, pysptk
from emgvoice.dsp.speech.frames import CEPSTRUM, HOP, LOG_F0, VOICING, WIDTH
from emgvoice.dsp.speech.gate import QUIET_HOPS, STILL_HOPS, GateSettings, RestGate
from emgvoice.dsp.speech.level import CEILING, Limiter
from emgvoice.dsp.speech.mlsa import MlsaFilter
from emgvoice.dsp.speech.vocoder import Excitation, Vocoder
from support.signals import cuts, pieces, rms, tone


def frames(count=30, f0_hz=130.0):
    made = np.random.default_rng(0).normal(0, 0.6, (count, WIDTH)) / np.arange(1, WIDTH + 1)
    made[:, 0] -= 3
    made[:, LOG_F0], made[:, VOICING] = np.log(f0_hz), 1
    return made


def test_mlsa_is_pysptks():
    cepstra = frames()[:, CEPSTRUM].copy()
    source = np.random.default_rng(1).standard_normal((30, HOP))
    plain = pysptk.synthesis.Synthesizer(pysptk.synthesis.MLSADF(24, 0.42, pd=5), HOP)
    b = pysptk.mc2b(cepstra, 0.42)
    expected = [plain.synthesis_one_frame(source[k], b[max(k - 1, 0)], b[k]) for k in range(30)]
    np.testing.assert_allclose(
        MlsaFilter()(source.ravel(), cepstra), np.ravel(expected), atol=1e-10
    )


def test_pitch_phase_runs_on_across_frames():
    source = Excitation()(frames(200, 130.0))
    assert set(np.diff(np.flatnonzero(source))) == {123, 124}
    assert rms(source) == pytest.approx(1, rel=0.01)


@given(cuts)
def test_sound_is_the_same_however_the_frames_are_cut(shares):
    made = frames()
    made[10:20, VOICING] = 0
    vocoder, limiter = Vocoder(), Limiter(20)
    joined = np.concatenate([limiter(vocoder(piece)) for piece in pieces(made, shares)])
    np.testing.assert_array_equal(joined, Limiter(20)(Vocoder()(made)))


def test_cepstra_too_steep_for_the_filter_are_tamed():
    cepstra = np.zeros((100, 25))
    cepstra[:, 2] = 12
    impulse = np.zeros(100 * HOP)
    impulse[0] = 1
    assert np.abs(MlsaFilter()(impulse, cepstra)[-HOP:]).max() < 1e-6


@pytest.mark.parametrize("column", [0, 5, LOG_F0, VOICING])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.field_report("F28")
def test_a_bad_frame_is_silent_and_the_next_is_not(column, bad):
    made, vocoder = frames(), Vocoder()
    made[10, column] = bad
    sound = vocoder(made).reshape(-1, HOP)
    assert vocoder.faults == 1
    assert not sound[10].any()
    assert 0 < np.abs(sound[11:]).max() < 5


@given(st.floats(allow_nan=True), st.integers(0, WIDTH - 1))
@pytest.mark.field_report("F28")
def test_nothing_passes_the_limiter(value, column):
    made = frames(8)
    made[3, column] = value
    assert (np.abs(Limiter()(Vocoder()(made))) <= CEILING).all()


def test_the_limiter_leaves_quiet_sound_alone():
    sound = np.concatenate([9 * tone(200, 16000, 0.1), [np.nan], 0.3 * tone(200, 16000)])
    out = Limiter()(sound)
    assert np.abs(out).max() == pytest.approx(CEILING)
    np.testing.assert_allclose(out[-8000:], sound[-8000:])


@pytest.mark.parametrize("pitch", PITCH_TRACKERS)
@pytest.mark.field_report("F24")
def test_analysis_finds_the_pitch_and_survives_exact_zeros(pitch):
    buzz = signal.sawtooth(2 * np.pi * 140 * np.arange(8000) / 16000)
    found = analyse(np.concatenate([buzz, np.zeros(16000)]), pitch)
    assert found.shape == (150, WIDTH)
    assert np.isfinite(found).all()
    np.testing.assert_allclose(np.exp(found[10:45, LOG_F0]), 140, rtol=0.02)
    assert found[10:45, VOICING].all()
    assert not found[60:, VOICING].any()


def test_a_speech_frame_holds_nothing_later_than_its_emg_frame():
    sound = np.concatenate([np.zeros(10 * HOP), tone(500, 16000, 0.1)])
    loudness = analyse(sound)[:, 0]
    assert np.ptp(loudness[:10]) == 0
    assert loudness[10] > loudness[9] + 0.5


def test_the_gate_rides_out_pauses_and_closes_at_rest():
    gate, moving, still = RestGate(GateSettings((50.0, 0.0), 0.4, -6.0)), [50, 0], [5, 900]

    def run(levels, c0, hops):
        return [gate.is_open(np.array(levels, float), c0) for _ in range(hops)]

    assert not any(run(still, -3, 100))  # the second channel was dead in training
    assert all(run(moving, -8, 10) + run(moving, -3, 10))
    assert sum(run(still, -3, 100)) == STILL_HOPS - 1
    assert sum(run(moving, -8, 100)) == QUIET_HOPS - 1
    assert all(run(moving, -3, 1))
