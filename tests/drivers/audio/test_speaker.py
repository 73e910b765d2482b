import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from emgvoice.drivers.audio import devices
from emgvoice.drivers.audio.buffer import PlayBuffer
from emgvoice.drivers.audio.speaker import Speaker
from emgvoice.drivers.audio.wavfile import WavFile
from emgvoice.dsp.errors import EmgvoiceError
from support.signals import tone, until

HOP = 0.5 * tone(100, 16_000, 0.01)
# The tone's own steepest step at 48 kHz is 0.0065; a click would be up to 0.5.
CLICK = 0.02


def play(seconds, block=128, clock=1.0, arrival=lambda t: t, call=lambda t: t):
    """Play a tone in simulated time. `call` gives None for a callback that never happens."""
    buffer, out, delays = PlayBuffer(48_000), [], []
    hops = [(arrival(t), t) for t in np.arange(0.01, seconds, 0.01 / clock)]
    calls = [(call(t), None) for t in np.arange(0, seconds, block / 48_000)]
    for now, made in sorted((e for e in hops + calls if e[0] is not None), key=lambda e: e[0]):
        if made is None:
            out.append(np.full(block, np.nan, np.float32))
            buffer.fill(out[-1], now)
            delays += [(now, 1000 * buffer.delays_s.popleft()) for _ in range(len(buffer.delays_s))]
        else:
            buffer.write(HOP, made - 0.01, now)
    at, delay_ms = np.array(delays).T
    sound = np.concatenate(out)
    step = np.abs(np.diff(sound)).max()
    return SimpleNamespace(at=at, ms=delay_ms, underruns=buffer.underruns, step=step, sound=sound)


@pytest.mark.parametrize("block", [32, 128, 480, 2048])
def test_a_steady_source_plays_unbroken_at_any_block_size(block):
    played = play(5, block)
    assert played.underruns == 0
    assert played.step < CLICK
    assert played.ms.max() < 17 + block / 48


@pytest.mark.parametrize("clock", [500.6 / 500, 500 / 500.6])
@pytest.mark.field_report("F6")
def test_delay_stays_bounded_for_ten_minutes_of_drift(clock):
    played = play(600, 256, clock)
    assert played.underruns == 0
    assert played.step < CLICK
    assert played.ms.max() < 25


@pytest.mark.field_report("F23")
def test_a_starved_output_returns_to_its_delay():
    played = play(12, call=lambda t: None if t % 3 > 2.8 else t)
    assert played.ms[(played.at % 3 > 0.3)].max() < 22
    assert played.ms.max() < 125
    assert played.step < CLICK


@pytest.mark.field_report("F27")
def test_a_late_frame_is_counted_and_leaves_no_delay():
    played = play(3, arrival=lambda t: 1.05 if 1 <= t < 1.05 else t)
    assert played.underruns == 1
    assert played.ms[played.at > 1.3].max() < 22
    assert played.step < CLICK


@pytest.mark.parametrize("burst_s", [0.032, 0.5])
def test_a_source_that_sends_in_bursts_is_played_whole(burst_s):
    played = play(20, arrival=lambda t: np.ceil(t / burst_s) * burst_s)
    assert np.abs(played.sound[-480_000:]).reshape(-1, 120).max(axis=1).min() > 0.2
    assert played.ms.max() < 1000 * burst_s + 30


@pytest.mark.field_report("F3")
def test_a_source_that_stops_fades_out():
    played = play(2, arrival=lambda t: t if t < 1 else None)
    assert played.step < CLICK
    assert not played.sound[50_000:].any()


@pytest.mark.field_report("F21")
def test_a_speaker_plays_at_its_devices_own_rate(sound):
    with closing(Speaker("usb")) as speaker:
        speaker.wait_until_ready()
        speaker.write(0.5 * tone(440, 16_000, 0.4), time.perf_counter())
        until(lambda: speaker.underruns)
    left, right = np.concatenate(sound.streams[0].played).T
    np.testing.assert_array_equal(left, right)
    assert np.argmax(np.abs(np.fft.rfft(left, 441_000))) / 10 == pytest.approx(440, abs=1)
    assert len(np.trim_zeros(left)) / 44_100 == pytest.approx(0.4, abs=0.01)


@pytest.mark.field_report("F22")
def test_an_unplugged_headset_is_reported_and_found_again_by_name(sound):
    with closing(Speaker("USB headset")) as speaker:
        del sound.plugged["USB headset"]
        until(lambda: not speaker.is_working())
        assert len(sound.streams) == 1  # it did not fall back to another device
        sound.plugged = {"USB headset": 48000.0} | sound.plugged
        until(speaker.is_working)
        assert (sound.streams[-1].name, sound.streams[-1].active) == ("USB headset", True)


@pytest.mark.field_report("F22")
def test_the_list_is_refreshed_but_never_under_a_playing_stream(sound):
    with closing(Speaker()):
        sound.plugged["HDMI"] = 48000.0
        assert len(devices.present()) == 2
    assert devices.present()[-1].name == "HDMI, Fake"


def test_a_name_must_pick_one_device(sound):
    sound.plugged["USB headset 2"] = 48000.0
    assert devices.choose("usb headset").index == 1
    with pytest.raises(EmgvoiceError, match="Several sound devices match"):
        devices.choose("usb")
    with pytest.raises(EmgvoiceError, match="'Built-in, Fake'"):
        devices.choose("radio")


def test_a_wav_fades_into_a_gap_and_opens_before_it_is_closed(tmp_path):
    with closing(WavFile(tmp_path / "x.wav", seconds=2)) as file:
        file.write(np.full(16_000, 0.5))
        file.pause(5)
        sound, rate_hz = soundfile.read(tmp_path / "x.wav")
    assert (len(sound), rate_hz, sound[-1]) == (32_000, 16_000, 0)
    assert np.abs(np.diff(sound)).max() < CLICK
