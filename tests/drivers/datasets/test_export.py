import csv
import tempfile
from pathlib import Path

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emgvoice.drivers.datasets.export import export
from emgvoice.drivers.datasets.listing import Entry, Opened
from emgvoice.drivers.datasets.takes import Found, Selection, read_takes
from emgvoice.drivers.files.formats import open_recording
from emgvoice.drivers.files.hints import Hints
from emgvoice.drivers.streams.recording import Marker, Recording
from emgvoice.dsp.signals import Layout, Signal
from support.signals import bursts, tone, write_sitting

RISKY = ["=1+1", "+cmd", "-2", "@sum", "007", "1/2", "TRUE", "1e5", "'=x", 'say "sí", then go']


def recording_of(samples, rate_hz=250.0, unit="uV", simulated=False):
    labels = ("lip", "chin", "cheek")[: samples.shape[1]]
    return Recording.of(Signal(Layout("x", labels, rate_hz, unit, simulated), samples))


def exported(recording, path):
    return export(Found([], recording), str(path), lambda same: same)


@pytest.mark.parametrize(("suffix", "steps"), [("edf", 2**15), ("bdf", 2**23), ("csv", 2**26)])
@given(
    length=st.integers(20, 1500),
    rate_hz=st.sampled_from([125.0, 600.0, 2048.0, 500.5]),
    offset=st.sampled_from([0, 61379.36]),
    unit=st.sampled_from(["uV", None]),
)
def test_a_signal_comes_back_with_its_length_rate_labels_and_markers(
    suffix, steps, length, rate_hz, offset, unit
):
    samples = bursts(length) + offset
    source = recording_of(samples, rate_hz, unit).with_markers([Marker(7, "sí"), Marker(7, "no")])
    with tempfile.TemporaryDirectory() as folder:
        back = open_recording(exported(source, Path(folder, f"a.{suffix}")), Hints())
        assert (back.layout.labels, back.layout.unit) == (source.layout.labels, unit)
        assert (back.layout.rate_hz, back.markers) == (rate_hz, source.markers)
        step = max(np.ptp(samples) / steps, 1e-4)
        np.testing.assert_allclose(back.signal().samples, samples, atol=step, rtol=0)


@pytest.mark.parametrize(("suffix", "read"), [("edf", edfio.read_edf), ("bdf", edfio.read_bdf)])
def test_edfio_reads_the_same_values_in_microvolts(tmp_path, suffix, read):
    source = recording_of(bursts(250, 3) / 1000, unit="mV").with_markers([Marker(500, "go")])
    theirs = read(exported(source, tmp_path / f"a.{suffix}"))
    chin = theirs.get_signal("chin")
    assert (chin.physical_dimension, chin.sampling_frequency) == ("uV", 250)
    np.testing.assert_allclose(chin.data, bursts(250, 3)[:, 1], atol=0.2)
    assert [(note.onset, note.text) for note in theirs.annotations] == [(2, "go")]


@pytest.mark.parametrize("name", ["a.edf", "a.bdf", "a.csv", "folder"])
def test_a_simulated_signal_stays_labelled(tmp_path, name):
    source = recording_of(bursts(250), simulated=True)
    found = Found([Entry(lambda: Opened(source, ""), "silent")], source)
    (take,) = read_takes([export(found, str(tmp_path / name), lambda x: x)], Selection())
    assert take.emg.layout.simulated


def test_text_stays_text_in_a_spreadsheet_and_comes_back_unchanged(tmp_path):
    source = recording_of(bursts(250))
    marked = source.with_markers([Marker(at, text) for at, text in enumerate(RISKY)])
    table = exported(marked, tmp_path / "a.csv")
    takes = Found([Entry(lambda t=text: Opened(source, t), "silent") for text in RISKY])
    manifest = export(takes, str(tmp_path / "folder"), lambda x: x)
    for path, column in ((table, "marker"), (manifest, "text")):
        with path.open(encoding="utf-8-sig", newline="") as file:
            cells = [row[column] for row in csv.DictReader(file)]
        assert cells[: len(RISKY)] == [*(f"'{text}" for text in RISKY[:-1]), RISKY[-1]]
    assert open_recording(table, Hints()).markers == marked.markers
    assert [take.text for take in read_takes([manifest], Selection())] == RISKY


def test_a_manifest_folder_holds_the_same_takes(cli, tmp_path):
    manifest = write_sitting(tmp_path / "in", takes=2)
    assert cli("export", manifest, tmp_path / "out").status == 0
    before, after = (read_takes([path], Selection()) for path in (manifest, tmp_path / "out"))
    for old, new in zip(before, after, strict=True):
        assert (new.text, new.mode, new.emg.layout.rate_hz) == (old.text, "audible", 600)
        np.testing.assert_allclose(new.emg.samples, old.emg.samples, rtol=1e-6)
        np.testing.assert_allclose(new.audio, old.audio, atol=1e-4)


def test_takes_joined_into_one_file_are_takes_again(cli, tmp_path):
    result = cli("export", write_sitting(tmp_path / "in", takes=3), tmp_path / "a.bdf")
    assert "holds no sound" in result.err
    takes = read_takes([tmp_path / "a.bdf"], Selection())
    assert [take.text for take in takes] == ["take 0", "take 1", "take 2"]


def test_resampling_keeps_a_tone_in_place_across_blocks(cli, tmp_path):
    np.save(tmp_path / "a.npy", tone(31, 600, 100))
    cli("export", tmp_path / "a.npy", tmp_path / "a.bdf", "--rate", 600, "--resample", 2048)
    back = open_recording(tmp_path / "a.bdf", Hints()).signal().samples[:, 0]
    np.testing.assert_allclose(back[999:-999], tone(31, 2048, 100)[999:-999], atol=1e-3)


@pytest.mark.parametrize(
    ("destination", "cause"),
    [
        ("there.csv", "exists already"),
        ("a.mp3", "no format"),
        ("new/a.edf", "--rate"),
        ("", "blank"),
    ],
)
def test_a_refused_export_changes_nothing(cli, tmp_path, monkeypatch, destination, cause):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", bursts(250))
    Path("there.csv").write_text("mine")
    result = cli("export", "a.npy", destination)
    assert (result.status, cause in result.err) == (2, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.npy", "there.csv"]
    assert Path("there.csv").read_text() == "mine"
