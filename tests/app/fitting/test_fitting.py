import json
from dataclasses import replace

import numpy as np
import pytest

from emgvoice.app.fitting.exercise import Fitting, SiteResult, changes
from emgvoice.app.fitting.history import last_fitting, save_fitting
from emgvoice.app.fitting.layouts import layouts
from emgvoice.app.reports.fitting import report
from emgvoice.drivers.files.formats import read_signal
from emgvoice.drivers.lsl.broadcast import broadcasting
from emgvoice.drivers.streams.player import Player
from support.faults import FAULTS

NAMES = "abcdef"


def statuses(done):
    assert done.status == 0, done.err
    return [channel["status"] for channel in json.loads(done.out)["channels"]]


@pytest.mark.parametrize("fault", FAULTS)
def test_check_finds_a_fault_put_into_a_real_take(cli, shared_data, tmp_path, fault):
    x = read_signal(shared_data / "emg-uka/emg/008/002/e07_008_002_0031.adc").samples.copy()
    spoil, status = FAULTS[fault]
    x[:, 3] = spoil(x[:, 3], x[:, 3].std(), 600, np.random.default_rng(1))
    np.save(tmp_path / "x.npy", x / 1000)
    found = statuses(cli("check", tmp_path / "x.npy", "--rate", 600, "--unit", "mV", "--json"))
    assert found == ["ok", "ok", "ok", status, "ok", "ok"]


def test_check_listens_to_a_stream(cli, emg, name):
    source = replace(emg, samples=emg.samples * (np.arange(16) != 1))
    with broadcasting(Player(source, loop=True), name):
        done = cli("check", f"lsl:{name}", "--seconds", 1, "--channels", "2,9", "--json")
    assert statuses(done) == ["flat", "ok"]
    assert json.loads(done.out)["simulated"]


@pytest.mark.parametrize(("options", "cause"), [((), "--rate"), (("--rate", 600), "too short")])
def test_check_says_why_it_cannot_judge(cli, tmp_path, options, cause):
    np.save(tmp_path / "x.npy", np.random.default_rng(0).normal(size=(100, 2)))
    done = cli("check", tmp_path / "x.npy", *options)
    assert (done.status, "x.npy" in done.err, cause in done.err) == (2, True, True)


def results(levels):
    return {
        n: SiteResult(n, "ok", (5, *row)) for n, row in zip(NAMES, levels.tolist(), strict=False)
    }


@pytest.mark.parametrize("count", [3, 6])
def test_a_swap_and_a_move_are_told_from_another_days_effort(count):
    rng = np.random.default_rng(0)
    before = rng.uniform(15, 45, (count, 4))
    again = before + np.array([7, -6, 8, 5]) + rng.normal(0, 1, before.shape)
    assert changes(results(before), results(again)) == {}
    swapped = again[[1, 0, *range(2, count)]]
    assert changes(results(before), results(swapped)) == {
        "a": "May be swapped with b.",
        "b": "May be swapped with a.",
    }
    again[2] -= 10
    assert changes(results(before), results(again)) == {"c": "May have moved."}


def test_a_fitting_is_kept_and_its_report_shows_text_as_text(tmp_path, caplog):
    sites = {"<i>Lip</i>": SiteResult("A&B", "ok", (5, 6, 7, 8, 9), "12 kΩ")}
    fitting = Fitting("2026-01-02 03:04:05", "own", "<hr>", True, sites, {})
    save_fitting(tmp_path, fitting)
    (tmp_path / "fittings/2027.json").write_text("{}")
    assert last_fitting(tmp_path) == fitting
    assert "2027.json is cut short or damaged" in caplog.text
    page = report("<script>", fitting, layouts()["own"])
    assert not any(markup in page for markup in ("<i>", "<hr>", "<script>", "A&B"))
    assert all(words in page for words in ("Simulated", "Hardly rises", "stoma", "12 kΩ"))


def test_the_layouts_have_the_papers_channels_each_named_once():
    counts = {name: len({site.name for site in own.sites}) for name, own in layouts().items()}
    assert counts == {"muscles": 8, "array": 40, "emotiv": 8, "three": 3, "uka": 6, "own": 0}
