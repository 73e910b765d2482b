import numpy as np
import pytest

from emgvoice.drivers.amplifiers.serial import survey, wire
from emgvoice.drivers.amplifiers.serial.driver import Driver
from emgvoice.drivers.emulators.serial import Emulator
from emgvoice.drivers.streams.channels import signal_columns
from support.rigs import assert_played, emulating, noise, pumping
from support.signals import tone

RAW = np.round(512 + np.random.default_rng(0).normal(0, 20, 1000)).astype(int)
SWELL = np.round(400 + 300 * tone(2, 500, 2)).astype(int)


def surveyed(text, rate_hz=500, **told):
    return survey.survey(wire.Decoder().push(text.encode()), rate_hz, survey.SketchHints(**told))


def printed(pattern, *columns):
    return "".join(pattern.format(*row) + "\r\n" for row in zip(*columns, strict=True))


class Sketch(Emulator):
    """Prints `line(number, count)`, and no greeting."""

    def __init__(self, recording, line):
        super().__init__(recording)
        self.line, self.number = line, 0

    def hear(self, content):
        super().hear(content)
        return b""

    def packets(self, chunk):
        counts = [int(packet) for packet in super().packets(chunk)]
        self.number += len(counts)
        return [self.line(k, c) for k, c in enumerate(counts, self.number - len(counts))]


@pytest.mark.parametrize(
    ("content", "labels", "values"),
    [
        (b"512\r\n", ("",), (512,)),
        (b"-3.25,17\n", ("", ""), (-3.25, 17)),
        (b"1 2\t3, 4;\r\n", ("",) * 4, (1, 2, 3, 4)),
        (b"lip:510,chin 2: 498\r\n", ("lip", "chin 2"), (510, 498)),
        (b"MyoWare Example_01_analogRead_SINGLE\r\n", (), ()),
        (b"512,ovf\r\n", (), ()),
        (b"5\xff2\r\n", (), ()),
    ],
)
def test_spelt_out_lines_byte_by_byte_after_a_partial_one(content, labels, values):
    decoder = wire.Decoder()
    (line,) = [line for byte in b"12\r\n" + content for line in decoder.push(bytes([byte]))]
    assert (line.labels, line.values) == (labels, values)
    assert line.is_damaged != (b"Myo" in content)


@pytest.mark.parametrize("burst", [1, 8, 250])
@pytest.mark.parametrize("rate_hz", [500, 281])
@pytest.mark.field_report("F9")
def test_the_rate_is_measured_through_bursts_and_late_reads(rate_hz, burst):
    counts = np.arange(burst, 2.5 * rate_hz + burst, burst)
    late_s = np.random.default_rng(1).exponential(0.002, len(counts))
    measured_hz = survey.measured_rate_hz(np.maximum.accumulate(counts / rate_hz + late_s), counts)
    assert measured_hz == pytest.approx(rate_hz, rel=0.005)


@pytest.mark.parametrize(
    ("text", "rate_hz", "kinds"),
    [
        (printed("{}", RAW), 20, ["Envelope"]),
        (printed("{}", SWELL), 500, ["Envelope"]),
        (printed("{}", RAW // 16), 500, ["Envelope"]),
        (printed("{:.2f},{}", RAW - 512, SWELL), 500, ["EMG", "Envelope"]),
        (printed("raw:{0},env:{0}", RAW), 500, ["EMG", "Envelope"]),
        (printed("{}", RAW // 9 + SWELL // 20 + 430), 500, ["EMG"]),
    ],
    ids=["slow", "swelling", "resting", "BioAmp", "labelled", "raw and drifting"],
)
def test_an_envelope_is_named_with_how_to_get_the_raw_signal(caplog, text, rate_hz, kinds):
    assert [channel.kind for channel in surveyed(text, rate_hz).channels] == kinds
    assert ("RAW pin" in caplog.text) == ("Envelope" in kinds)
    assert {channel.kind for channel in surveyed(text, rate_hz, raw=True).channels} == {"EMG"}


def test_clocks_and_counters_are_no_signals_and_a_line_of_names_labels_the_rest():
    ticks = np.arange(1000)
    for head, label in (("", "EMG1"), ("when,nth,lip\r\n", "lip")):
        channels = surveyed(head + printed("{},{},{}", 2 * ticks, ticks % 256, RAW)).channels
        assert (signal_columns(channels), channels[2].label) == ([2], label)


@pytest.mark.parametrize(
    ("counts", "told", "centre", "uv"),
    [
        (RAW, {}, 512, 24.414),
        (RAW * 4, {}, 2048, 4.028),
        (RAW, {"volts": 3.3, "gain": 1009}, 512, 3.194),
        (RAW - 512, {}, 0, 24.414),
        (RAW, {"unit": "mV"}, 0, 1000),
    ],
)
def test_counts_are_scaled_by_the_converter(counts, told, centre, uv):
    columns = surveyed(printed("{}", counts), **told)
    assert (columns.centres[0], columns.scales[0]) == (centre, pytest.approx(uv, rel=1e-3))


@pytest.mark.field_report("F10")
def test_a_sketch_is_read_at_its_rate_and_a_damaged_line_is_a_loss():
    recording = noise(500, 6, size_uv=1000)
    with emulating(Emulator(recording), corrupt=1, every_s=3) as rig:
        with pumping(Driver(rig.link.address)) as listener:
            assert_played(listener.take(800), recording, 12.3, filled=1)
        assert listener.description.rate_hz == pytest.approx(500, rel=0.02)


@pytest.mark.field_report("F10")
def test_a_counter_shows_missing_lines_and_a_lost_digit_makes_no_spike():
    def line(number, count):
        count //= 10 if number == 1700 else 1
        return b"" if 1500 <= number < 1503 else b"%d,%d\n" % (number % 256, count)

    with emulating(Sketch(noise(500, 1), line)) as rig:
        with pumping(Driver(rig.link.address, rate_hz=500)) as listener:
            assert np.abs(listener.take(900)[:, 1]).max() < 1000
        assert listener.pump.lost == 4


@pytest.mark.field_report("F8")
def test_myowares_envelope_is_named_and_followed_through_unplugging(caplog):
    with emulating(Emulator(noise(500, 1, 50), envelope=True), disconnect_s=0.2, every_s=3) as rig:
        with pumping(Driver(rig.link.address)) as listener:
            listener.until(lambda: "amplifier back" in listener.markers)
        assert listener.description.rate_hz == pytest.approx(20, rel=0.05)
    assert "slow envelope" in caplog.text
    assert "unplugged" in caplog.text


@pytest.mark.parametrize(("sent", "cause"), [(b"", "sends nothing"), (b"\xf8\x80", "--baud")])
@pytest.mark.field_report("F12")
def test_a_silent_board_and_a_wrong_baud_rate_are_told_apart(cli, monkeypatch, sent, cause):
    monkeypatch.setattr("emgvoice.drivers.amplifiers.serial.driver._BOOT_S", 1.0)
    with emulating(Sketch(noise(500, 1), lambda *_: sent)) as rig:
        result = cli("stream", "serial", "--port", rig.link.address)
    assert (result.status, cause in result.err) == (2, True)
