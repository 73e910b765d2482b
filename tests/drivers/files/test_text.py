"""Text files in versions that the real ones do not cover, and as spreadsheets save them."""

import json

import numpy as np
import pytest

from emgvoice.drivers.files.formats import open_recording
from emgvoice.drivers.files.hints import Hints
from emgvoice.dsp.errors import EmgvoiceError

VALUES = np.random.default_rng(0).normal(0, 99, (60, 16)).round(2)
UNIX_S = 1.6e9 + np.arange(60) / 250


def rows(*columns, between=",", end="\n"):
    """Each column is a constant, one value a row, or a table."""
    cells = [
        np.broadcast_to(np.transpose(c), (*np.shape(c)[1:], 60)).reshape(-1, 60) for c in columns
    ]
    table = [row for part in cells for row in part.tolist()]
    return "".join(between.join(map(str, row)) + end for row in zip(*table, strict=True))


@pytest.fixture
def opened(tmp_path):
    def open_(content, **hints):
        (tmp_path / "x").write_bytes(content if isinstance(content, bytes) else content.encode())
        return open_recording(tmp_path / "x", Hints(**hints))

    return open_


def assert_holds(recording, values, rate_hz, unit):
    assert (recording.layout.rate_hz, recording.layout.unit) == (rate_hz, unit)
    np.testing.assert_allclose(recording.signal().samples, values, atol=1e-6)


CLEAN = "time (s),lip (uV),chin (uV)\n" + rows((np.arange(60) / 500).round(3), VALUES[:, :2])
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.replace("uV", "µV").encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "capitals": CLEAN.upper(),
    "empty rows": CLEAN.replace("\n", "\n,,\n", 9) + "\n\n,,\n",
    "title": "Monday's sitting,,\n,,\n" + CLEAN,
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "old Mac": CLEAN.replace("\n", "\r"),
    "f20 trailing blanks": CLEAN.replace("\n", " \t \n") + "  ",
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_as_spreadsheets_save_it(opened, how):
    found = opened(SAVED[how])
    assert_holds(found, VALUES[:, :2], 500, "uV")
    assert [label.lower() for label in found.layout.labels] == ["lip", "chin"]


@pytest.mark.field_report("F20")
def test_decimal_commas_between_commas_are_refused_with_a_line(opened):
    with pytest.raises(EmgvoiceError, match=r"line 2\b.*decimal"):
        opened(CLEAN.replace(".", ","))
    lines = CLEAN.splitlines()
    lines[40] = lines[40].replace(".", ",")
    with pytest.raises(EmgvoiceError, match=r"line 41\b"):
        opened("\n".join(lines))


def test_thousands_separators_are_refused_and_an_error_cell_is_a_missing_value(opened):
    with pytest.raises(EmgvoiceError, match=r"line 2: '2\.017' is not a clear number"):
        opened("time;lip\n" + "1.658.933;2.017\n" * 9)
    found = opened("a,b,c\n#DIV/0!,5,9\n" + rows(VALUES[:, :3]))
    assert (found.layout.labels, found.length) == (("a", "b", "c"), 61)
    assert np.isnan(found.read(0, 1)[0, 0])


@pytest.mark.parametrize(
    "name",
    ["Sample Index", "packet_counter", "Timestamp", "millis", "Trigger", "MARKERVALUE", "Accel X"],
)
def test_a_column_named_as_something_else_never_becomes_emg(opened, name):
    found = opened(
        f"lip,{name},chin\n" + rows(VALUES[:, 0], np.arange(60), VALUES[:, 1]), rate_hz=500
    )
    assert_holds(found, VALUES[:, :2], 500, None)


def test_openbci_files_of_2016_of_a_ganglion_and_of_a_daisy_with_markers(opened):
    index, zeros = np.arange(60), np.zeros((60, 3))
    old = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
    assert_holds(
        opened(old + rows(index, VALUES[:, :8], zeros, between=", ")), VALUES[:, :8], 250, "uV"
    )
    head = "%OpenBCI Raw EXG Data\n%Number of channels = {}\n%Sample Rate = {} Hz\n"
    ganglion = rows(index, VALUES[:, :4], zeros, "12:00:00.000", 1600000000000, between=", ")
    assert_holds(opened(head.format(4, 200) + ganglion), VALUES[:, :4], 200, "uV")
    names = ["Sample Index", *(f"EXG Channel {k}" for k in range(16)), "Other", "Other"]
    names += ["Timestamp", "Marker Channel", "Timestamp (Formatted)"]
    body = rows(
        2.0 * index, VALUES, 192.0, 0.0, "1.6E9", 4.0 * (index == 9), "2024-01-01 12:00:00.000"
    )
    daisy = opened(head.format(16, 125) + ", ".join(names) + "\n" + body)
    assert_holds(daisy, VALUES, 125, "uV")
    assert daisy.markers == ((9, "4"),)


@pytest.mark.parametrize(
    ("channels", "width", "rate_hz"), [(4, 15, 200), (8, 24, 1000), (16, 32, 125)]
)
@pytest.mark.parametrize(("between", "end"), [("\t", "\n"), (",", ",\n")])
def test_brainflow_boards_are_known_by_their_layout(opened, channels, width, rate_hz, between, end):
    rest, unix_s = np.zeros((60, width - channels - 3)), (1.6e9 + np.arange(60) / rate_hz).round(6)
    text = rows(np.arange(60.0), VALUES[:, :channels], rest, unix_s, 0.0, between=between, end=end)
    assert_holds(opened(text), VALUES[:, :channels], rate_hz, "uV")


@pytest.mark.parametrize(
    ("device", "ports", "resolution", "bits", "span_mv"),
    [
        ("bitalino_rev", ["I1", "I2", "O1", "O2"], [4, 1, 1, 1, 1, 10, 6], [10, 6], 3.3 / 1.009),
        ("biosignalsplux", ["DI"], [16, 16], [16, 16], 3.0),
    ],
)
def test_opensignals_emg_is_scaled_by_its_device(opened, device, ports, resolution, bits, span_mv):
    counts = np.abs(VALUES[:, :2]).astype(int) % 64
    about = {"device": device, "sampling rate": 1000, "resolution": resolution}
    about |= {"label": ["A1", "A5"], "column": ["nSeq", *ports, "A1", "A5"], "sensor": ["EMG"] * 2}
    head = f"# OpenSignals Text File Format. Version 1\n# {json.dumps({'00:07': about})}\n"
    body = rows(
        np.arange(60) % 16, np.zeros((60, len(ports)), int), counts, between="\t", end="\t\n"
    )
    expected = (counts / 2.0 ** np.array(bits) - 0.5) * span_mv
    assert_holds(opened(head + "# EndOfHeader\n" + body), expected, 1000, "mV")


@pytest.mark.parametrize("rate", ["256", "mot_64;eeg_256;pow_8"])
def test_an_emotiv_export_gives_its_sensors_alone(opened, rate):
    head = f"title:x, headset type:INSIGHT, channels:11, sampling rate:{rate}, version:2.1\n"
    head += "Timestamp,OriginalTimestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.Pz,EEG.RawCq,"
    head += "EEG.Battery,EEG.MarkerHardware,CQ.AF3,POW.AF3.Theta\n"
    body = rows(UNIX_S, UNIX_S, np.arange(60), 0, VALUES[:, :2], 500, 4, 0, 4, "")
    assert_holds(opened(head + body), VALUES[:, :2], 256, "uV")
