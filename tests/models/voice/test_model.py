from dataclasses import replace

import numpy as np
import onnx
import pytest
import soxr
from hypothesis import given

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Signal, numbered_labels
from emgvoice.dsp.speech.level import CEILING
from emgvoice.models.voice.model import VoiceModel, VoiceStream
from emgvoice.models.voice.network import Network, NetworkRun
from support.signals import cuts, first, likeness, pieces, rms, tone


@pytest.fixture(scope="module")
def take(emg):
    return first(emg, 2.0)


@pytest.fixture(scope="module")
def said(model, take):
    return model.convert(take)[0]


def say(model, take, samples, chosen=None, **layout):
    layout = replace(take.layout, labels=numbered_labels(samples.shape[1]), **layout)
    return model.convert(Signal(layout, samples), chosen)[0]


@given(cuts)
def test_live_is_convert_however_the_input_is_cut(model, take, said, shares):
    stream = VoiceStream(model, model.adapter(take.layout))
    live = np.concatenate([stream(piece)[0] for piece in pieces(take.samples, shares)])
    assert len(said) == 32_000
    assert rms(said) > 0.02
    np.testing.assert_array_equal(live[:-160], said[160:])


@pytest.mark.parametrize("rate_hz", [1000, 2048])
@pytest.mark.parametrize("at_s", [0.5, 0.509, 1.2345])
def test_later_emg_never_changes_earlier_sound(model, take, rate_hz, at_s):
    samples = soxr.resample(take.samples, 1000, rate_hz)
    changed, at = samples.copy(), round(at_s * rate_hz)
    changed[at:] *= 3
    a, b = (say(model, take, x, rate_hz=rate_hz) for x in (samples, changed))
    assert 0 <= np.flatnonzero(a != b)[0] / 16_000 - at / rate_hz < 0.02


@pytest.mark.parametrize(("noise_uv", "hum_uv"), [(0, 0), (2, 0), (5, 0), (10, 0), (2, 20)])
def test_a_resting_face_is_silent(model, take, noise_uv, hum_uv):
    rest = noise_uv * np.random.default_rng(0).standard_normal((10_000, 16)) + 3000
    sound = say(model, take, rest + hum_uv * tone(50, 1000, 10)[:, None])
    assert rms(sound) < 0.001
    assert not sound[16_000:].any()


def test_speech_falls_silent_when_the_face_comes_to_rest(model, take):
    resting = np.vstack([take.samples, np.tile(take.samples[0], (2000, 1))])
    assert not say(model, take, resting)[-16_000:].any()


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30, 9e6])
def test_bad_samples_neither_reach_the_ear_nor_end_the_voice(model, emg, bad):
    samples = emg.samples[:6000].copy()
    samples[500:600] = bad
    sound = say(model, emg, samples)
    assert (np.abs(sound) <= CEILING).all()
    assert likeness(sound[48_000:], say(model, emg, emg.samples[:6000])[48_000:]) > 0.95


def test_the_network_recovers_from_a_nan_in_its_state(model):
    features = np.zeros((3, model.network.width))
    features[1] = np.nan
    assert np.isfinite(NetworkRun(model.network)(features)[2]).all()


def test_another_unit_or_rate_is_converted(model, take, said):
    np.testing.assert_allclose(say(model, take, take.samples / 1000, unit="mV"), said, atol=1e-3)
    faster = soxr.resample(take.samples - take.samples[0], 1000, 2048)
    assert likeness(say(model, take, faster, rate_hz=2048), said) > 0.95


def test_a_source_without_the_learnt_band_is_refused(model, take):
    with pytest.raises(EmgvoiceError, match=r"nothing above 125 Hz.*up to 4\d\d Hz"):
        say(model, take, take.samples[::4], rate_hz=250)


@pytest.mark.field_report("F5")
def test_a_wrong_channel_count_gives_both_numbers(model, take):
    with pytest.raises(EmgvoiceError, match="has 6 channels, but the profile needs 16"):
        say(model, take, take.samples[:, :6])


def test_channels_are_chosen_and_remembered(model, take, said):
    wide, chosen = np.hstack([take.samples[:, :2], take.samples]), tuple(map(str, range(3, 19)))
    np.testing.assert_array_equal(say(model, take, wide, chosen), said)
    source = replace(model.spec.source, source_channels=18, chosen=chosen)
    remembering = VoiceModel(replace(model.spec, source=source), model.network)
    np.testing.assert_array_equal(say(remembering, take, wide), said)
    np.testing.assert_array_equal(say(remembering, take, take.samples), said)


def test_what_a_source_does_not_state_is_assumed_aloud(model, take, said, caplog):
    np.testing.assert_array_equal(say(model, take, take.samples, rate_hz=None, unit=None), said)
    assert "--rate" in caplog.text
    assert "--unit" in caplog.text


@pytest.mark.field_report("F25")
def test_a_newer_onnx_format_gives_both_versions(model):
    graph = onnx.load_from_string(model.network.graph)
    graph.ir_version = 99
    with pytest.raises(
        EmgvoiceError, match=r"version 99, and this ONNX Runtime reads up to .* \d+"
    ):
        Network(graph.SerializeToString())


@pytest.mark.field_report("F26")
def test_inference_has_one_thread_and_does_not_spin(model):
    options = model.network.session.get_session_options()
    assert options.intra_op_num_threads == options.inter_op_num_threads == 1
    assert options.get_session_config_entry("session.intra_op.allow_spinning") == "0"
