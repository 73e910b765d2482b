import json
import shutil
from dataclasses import replace

import onnx
import pytest

from emgvoice.app.profile import models as profile
from emgvoice.app.profile.settings import change_settings, load_settings
from emgvoice.app.simulator.demo_speaker import PROFILE
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.voice.model import VoiceModel
from emgvoice.models.voice.network import Network


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(PROFILE, tmp_path / "profile")


@pytest.fixture
def newer(model):
    graph = onnx.load_from_string(model.network.graph)
    graph.doc_string = "another network"
    return VoiceModel(replace(model.spec, recipe="newer"), Network(graph.SerializeToString()))


def edit(folder, change):
    index = json.loads((folder / "profile.json").read_text())
    change(index)
    (folder / "profile.json").write_text(json.dumps(index))


def test_a_new_profile_is_private_and_reads_back_whole(model, tmp_path):
    profile.save_voice(tmp_path / "new", model)
    assert profile.load_voice(tmp_path / "new").spec == model.spec
    assert (tmp_path / "new").stat().st_mode & 0o077 == 0


def test_saving_replaces_the_voice_and_keeps_all_else(folder, newer):
    edit(folder, lambda index: index["models"].update(other={"kept": 1}))
    profile.save_voice(folder, newer)
    assert profile.load_voice(folder).spec.recipe == "newer"
    assert json.loads((folder / "profile.json").read_text())["models"]["other"] == {"kept": 1}


def test_the_model_before_can_be_restored_and_older_ones_go(folder, model, newer):
    oldest = set(folder.glob("*.onnx"))
    profile.save_voice(folder, newer)
    profile.restore_previous(folder, "voice")
    assert profile.load_voice(folder).spec == model.spec
    profile.restore_previous(folder, "voice")
    assert profile.load_voice(folder).spec.recipe == "newer"
    profile.save_voice(folder, newer)
    assert not oldest & set(folder.glob("*.onnx"))


@pytest.mark.parametrize("writes", [0, 1])
def test_a_full_disk_leaves_the_old_voice(folder, model, newer, monkeypatch, writes):
    done = []

    def fsync(_):
        if len(done) == writes:
            raise OSError(28, "No space left on device")
        done.append(1)

    monkeypatch.setattr("os.fsync", fsync)
    with pytest.raises(EmgvoiceError, match="No space left"):
        profile.save_voice(folder, newer)
    assert profile.load_voice(folder).spec == model.spec


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda index: index.update(format=3), "format 3.*Upgrade"),
        (lambda index: index.update(models=[]), "damaged"),
        (lambda index: index.update(models={}), "no voice yet"),
        (lambda index: index["models"]["voice"].update(network="../x.onnx"), "damaged"),
        (lambda index: index["models"]["voice"]["settings"].pop("gate"), "damaged"),
        (lambda i: i["models"]["voice"]["settings"]["front_end"].update(rate_hz=0), "damaged"),
        (lambda i: i["models"]["voice"]["settings"]["gate"].update(still_below="x"), "damaged"),
    ],
)
def test_damaged_settings_are_explained(folder, change, cause):
    edit(folder, change)
    with pytest.raises(EmgvoiceError, match=cause):
        profile.load_voice(folder)


@pytest.mark.parametrize("pattern", ["*.json", "*.onnx"])
def test_a_cut_file_is_named(folder, pattern):
    (path,) = folder.glob(pattern)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(EmgvoiceError, match=path.name):
        profile.load_voice(folder)


def test_a_named_voice_does_not_follow_into_another_language(folder):
    change_settings(folder, voice="en_US-john-medium", language="en")
    assert load_settings(folder).voice == "en_US-john-medium"
    change_settings(folder, language="es")
    assert load_settings(folder).voice == "auto"
