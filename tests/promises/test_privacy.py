"""A stranger's profile or backup, who may read a profile, and what a log holds."""

import logging
import pickle
import stat
import zipfile
from dataclasses import replace

import numpy as np
import onnx
import pytest

from emgvoice.app import api
from emgvoice.app.gui.state.stored import profiles
from emgvoice.app.gui.state.stored.autosaved import Setup
from emgvoice.app.profile import store
from emgvoice.app.profile.backup import back_up, restore
from emgvoice.app.profile.models import load_recogniser, load_voice
from emgvoice.app.profile.settings import change_settings
from emgvoice.app.simulator.demo_speaker import PROFILE
from emgvoice.drivers.files.stored_json import read_object
from emgvoice.drivers.streams.markers import take_start, takes_in
from emgvoice.drivers.streams.recording import Marker, Recording
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.acoustic import hmm
from emgvoice.models.decoding.sentences import beam
from emgvoice.models.voice.network import Network
from support.mouthing import WORDS, signal, write_takes


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_a_pickle_in_a_profile_is_never_run(talking, tmp_path):
    trap = Trap(tmp_path / "ran")
    pickle.loads(pickle.dumps(trap)).close()
    trap.path.unlink()  # so it does spring
    with store.changing(talking) as index:
        arrays = {"json/labels": np.array([trap], object)}
        index["models"]["phrases"]["arrays"] = store.write_arrays(talking, "phrases", arrays)
    with pytest.raises(EmgvoiceError, match="damaged"):
        load_recogniser(talking, "phrases")
    assert not trap.path.exists()


@pytest.mark.parametrize("name", ["../phrases-0123456789abcdef.npz", "/etc/passwd", 7])
def test_a_profile_can_name_no_file_outside_it(talking, name):
    with store.changing(talking) as index:
        index["models"]["phrases"]["arrays"] = name
    with pytest.raises(EmgvoiceError, match=r"profile\.json is damaged"):
        load_recogniser(talking, "phrases")


@pytest.mark.parametrize("name", [".lock", "phrases.txt", "sittings", "fittings/a/b.json"])
def test_nothing_is_written_or_backed_up_through_a_link(cli, talking, tmp_path, name):
    (outside := tmp_path / "outside").write_text("My secret")
    (talking / name).unlink(missing_ok=True)
    (talking / name).parent.mkdir(parents=True, exist_ok=True)
    (talking / name).symlink_to(outside)
    result = cli("settings", "--profile", talking, "--pitch", 1)
    assert (result.status, "is a link" in result.err) == (2, True)
    with pytest.raises(EmgvoiceError, match="is a link"):
        back_up(talking, tmp_path / "b.zip")
    assert outside.read_text() == "My secret"


def test_a_link_in_a_backup_becomes_a_plain_private_file(tmp_path):
    link = zipfile.ZipInfo("sittings/a/phrases.txt")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        archive.writestr("profile.json", '{"format": 1, "models": {}}')
        archive.writestr(link, "../../../outside")
    restore(tmp_path / "b.zip", tmp_path / "new")
    modes = {path.lstat().st_mode for path in (tmp_path / "new").rglob("*")}
    assert modes == {stat.S_IFREG | 0o600, stat.S_IFDIR | 0o700}


def test_a_restored_profile_connects_to_nothing_until_it_is_checked(talking, tmp_path):
    for name in ("setup.json", "setup.good.json"):
        (talking / name).write_text('{"source": "quattrocento", "safety_checked": true}')
    back_up(talking, tmp_path / "b.zip")
    folder = profiles.restore(tmp_path / "profiles", tmp_path / "b.zip", with_devices=True)
    setups = [Setup(**read_object(path)) for path in folder.glob("setup*")]
    assert setups == [Setup(source="quattrocento")] * 2


def test_a_network_whose_frames_are_too_narrow_never_reaches_the_vocoder():
    def port(name, *shape):
        return onnx.helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape)

    pairs = ("features", "frame"), ("state", "next_state")
    nodes = [onnx.helper.make_node("Identity", [a], [b]) for a, b in pairs]
    inputs, outputs = ([port(a, 1, 1, 3), port(b, 1, 2)] for a, b in zip(*pairs, strict=True))
    model = onnx.load_from_string(load_voice(PROFILE).network.graph)
    model.graph.CopyFrom(onnx.helper.make_graph(nodes, "narrow", inputs, outputs))
    with pytest.raises(EmgvoiceError, match="not an emgvoice network"):
        Network(model.SerializeToString())


def test_the_searches_check_the_indices_that_follow_from_a_profile():
    with pytest.raises(IndexError):
        hmm.forward_backward(np.ones((5, 4)), np.ones((2, 3)))
    tokens = np.zeros(2, beam._TOKEN)
    with pytest.raises(IndexError):
        beam._put(tokens, 2, tokens[0], 0, 0.0)


def test_a_profile_is_private_also_in_a_folder_that_was_there(tmp_path, face):
    (folder := tmp_path / "profile").mkdir(0o755)
    api.train(write_takes(tmp_path / "takes", face.takes(WORDS[:2] * 2)), folder, model="words")
    assert not any(path.stat().st_mode & 0o077 for path in (folder, *folder.iterdir()))


def test_a_folder_that_serves_others_too_keeps_its_permissions(tmp_path):
    tmp_path.chmod(0o755)
    (tmp_path / "letter.odt").touch()
    change_settings(tmp_path, pitch=1.0)
    assert tmp_path.stat().st_mode & 0o777 == 0o755
    assert (tmp_path / "profile.json").stat().st_mode & 0o777 == 0o600


def test_warnings_about_takes_and_phrases_quote_neither(cli, tmp_path, face, caplog):
    caplog.set_level(logging.DEBUG)
    takes = face.takes(["secret", "secret", "secrets", "secrets", "secretary"])
    takes.append(replace(takes[0], text="secret " * 50))
    result = cli(
        "train", write_takes(tmp_path, takes), "--profile", tmp_path / "p", "--model", "words"
    )
    unfinished = Marker(0, take_start("secret", "silent", ""))
    assert not list(takes_in(Recording.of(signal(face.rest(1))).with_markers([unfinished])))
    for warning in ("cannot be said", "only once", "look alike", "not finished"):
        assert warning in caplog.text
    assert "secret" not in caplog.text
    assert "secretary" in result.err
