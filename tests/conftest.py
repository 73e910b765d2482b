import os
import secrets
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from emgvoice.app.cli.main import main
from emgvoice.app.profile.bank import save_bank
from emgvoice.app.profile.models import load_voice, save_recogniser
from emgvoice.app.simulator import demo_speaker
from emgvoice.drivers.downloads import hub
from emgvoice.drivers.files.formats import read_signal
from emgvoice.drivers.system import libraries
from support.fake_sound import FakeSound
from support.mouthing import BANK, SENTENCES, WORDS, Face
from support.recognisers import enrol

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.pop("LSLAPICFG", None)  # keeps discovery on this machine
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["EMGVOICE_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["EMGVOICE_HOME"] = str(tmp_path_factory.mktemp("home"))
    os.environ["EMGVOICE_VOICES"] = str(tmp_path_factory.mktemp("voices"))


@pytest.fixture(autouse=True)
def sound(monkeypatch):
    """Stands in for sounddevice everywhere, so that no test plays through a real speaker."""
    fake = FakeSound()
    monkeypatch.setitem(sys.modules, "sounddevice", fake)
    libraries.sounddevice.cache_clear()
    return fake


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    """No pretrained model is at hand, unless a test undoes this."""

    def refuse(*_, **__):
        raise OSError("offline")

    monkeypatch.setattr(hub, "_fetch", refuse)


@pytest.fixture(scope="session")
def model():
    return load_voice(demo_speaker.PROFILE)


@pytest.fixture(scope="session")
def emg():
    """The simulated speaker: 16 channels at 1000 Hz, in µV."""
    return read_signal(demo_speaker.SIGNAL)


@pytest.fixture
def name():
    return f"test {secrets.token_hex(4)}"


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not (folder / "emg-uka").is_dir():
        pytest.skip("the real recordings are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def phrases_model():
    return enrol(Face().takes(SENTENCES), "phrases", "en")


@pytest.fixture(scope="session")
def words_model():
    return enrol(Face().takes(WORDS * 4), "words", "en")


@pytest.fixture(scope="session")
def sentences_model():
    return enrol(Face().takes(SENTENCES), "sentences", "en", recipe="articulation")


@pytest.fixture
def talking(tmp_path, phrases_model, words_model):
    """The simulated face's profile, with phrases and words."""
    folder = tmp_path / "talking"
    save_recogniser(folder, phrases_model)
    save_recogniser(folder, words_model)
    save_bank(folder, BANK)
    return folder


@pytest.fixture
def face():
    return Face(seed=1)
