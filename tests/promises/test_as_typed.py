"""Files as people and spreadsheets save them."""

import json

import numpy as np
import pytest

from emgvoice.app.profile.settings import Settings, load_settings
from emgvoice.drivers.datasets.takes import Selection, read_takes
from emgvoice.drivers.files.formats import read_signal
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.lexicon.pronunciation import pronounce


@pytest.mark.parametrize("name", ["lip (u V)", "lip \uff08uV\uff09"])
@pytest.mark.parametrize("times", ["{:.3f} s", "{:.3f}s"])
def test_units_are_found_in_names_and_in_a_clocks_cells(tmp_path, name, times):
    rows = "".join(f"{times.format(k / 500)},{k % 7}.5\n" for k in range(50))
    (tmp_path / "a.csv").write_text(f"time,{name}\n{rows}", encoding="utf-8")
    layout = read_signal(tmp_path / "a.csv").layout
    assert (layout.labels, layout.unit, layout.rate_hz) == (("lip",), "uV", 500)


def manifest(folder, text, mode):
    np.save(folder / "a.npy", np.ones((9, 2)))
    (folder / "m.csv").write_text(f"emg,text,mode\na.npy,{text},{mode}\n", encoding="utf-8")
    return read_takes([folder / "m.csv"], Selection())[0]


@pytest.mark.parametrize("mode", ["Whispered.", "\uff57hispered"])
def test_a_manifests_words_may_be_typed_freely(tmp_path, mode):
    take = manifest(tmp_path, "I\xa0can\u2019t", mode)
    assert (take.mode, pronounce(take.text, "en")) == ("whispered", pronounce("I can't", "en"))


def test_control_characters_are_not_learnt_as_words(tmp_path):
    with pytest.raises(EmgvoiceError, match="line 2: The text holds control"):
        manifest(tmp_path, "\x1b[32mYes", "silent")


def settings(folder, **values):
    (folder / "profile.json").write_text(
        json.dumps({"format": 1, "models": {}, "settings": values})
    )
    return load_settings(folder)


def test_settings_may_be_edited_by_hand(tmp_path):
    found = settings(tmp_path, language=" ES", pitch="1.5", confidence=None)
    assert found == Settings(language="es", pitch=1.5)
    with pytest.raises(EmgvoiceError, match=r"profile\.json, the pitch must be from -6 to 6"):
        settings(tmp_path, pitch="N/A")
