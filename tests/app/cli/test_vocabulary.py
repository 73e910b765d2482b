import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from emgvoice.app.profile.models import save_recogniser
from emgvoice.app.profile.settings import load_settings
from emgvoice.drivers.downloads import hub
from support.mouthing import ARPA, BANK, SENTENCES, write_takes
from support.signals import rms

SAID = "could I have some good water"


@pytest.fixture
def profile(talking, sentences_model, monkeypatch):
    save_recogniser(talking, sentences_model)
    monkeypatch.chdir(talking.parent)
    return "--profile", talking


def test_train_evaluate_recognize_and_speak(cli, face, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    enrolment, test = (
        write_takes(tmp_path / name, face.takes(texts))
        for name, texts in (("enrolment", SENTENCES), ("test", [SAID, "water Zanzibar"]))
    )
    Path("words.txt").write_text("\n".join([*SAID.split(), "morning", "please"]))
    command = "train", enrolment, "--profile", "p", "--vocabulary", "words.txt"
    assert "its 8 words" in cli(*command, "--recipe", "articulation").out
    scores = json.loads(cli("evaluate", test, "--profile", "p", "--json").out)
    assert (scores["sentences_right"], scores["outside_vocabulary"]) == (0.5, 1 / 8)
    assert "Perplexity" in cli("evaluate", test, "--profile", "p").out
    np.save("a.npy", face.mouth(SAID, 1.0))
    assert cli("recognize", "a.npy", "--profile", "p").out == f"a.npy\t{SAID}\n"
    assert cli("speak", "--source", "a.npy", "--profile", "p", "--out", "a.wav").out == f"{SAID}\n"
    assert rms(soundfile.read("a.wav")[0]) > 0.01


def test_the_vocabulary_begins_with_common_words_and_all_that_was_typed(cli, profile):
    Path("mine.txt").write_text("Ask Xiomara. She knows!", "utf-16")
    words = cli("vocabulary", *profile, "--text", "mine.txt").out.split()
    assert {"I", "the", "xiomara", "breathe"} <= set(words)
    assert 29_000 < len(words) < 31_000
    edited = cli("vocabulary", *profile, "--add", "Zanzibar", "--remove", "the").out.split()
    assert set(edited) ^ set(words) == {"Zanzibar", "the"}
    undone = cli("vocabulary", *profile, "--vocabulary", "default", "--text", "default").out.split()
    assert set(undone) == set(words) - {"xiomara"}


@pytest.mark.parametrize(
    "text",
    [";;; a note\nWATER  W AO1 T ER0\nWATER(2)  W AA1 T ER0\nI  AY1\n", "{WATER} {W}\n{I(2)} {AY}"],
)
def test_a_pronouncing_dictionary_serves_as_a_vocabulary(cli, profile, text):
    Path("words.dict").write_text(text)
    assert cli("vocabulary", *profile, "--vocabulary", "words.dict").out == "I\nWATER\n"


def test_an_arpa_file_is_kept_in_the_profile(cli, profile, face):
    np.save("a.npy", face.mouth("night"))
    Path("words.txt").write_text("night\nknight\n")
    command = "recognize", "a.npy", *profile, "--vocabulary", "words.txt", "--always"
    for rare, common in (("night", "knight"), ("knight", "night")):
        Path("a.arpa").write_text(ARPA.replace("PAY", rare).replace("BAY", common))
        assert not cli("vocabulary", *profile, "--language-model", "a.arpa").status
        Path("a.arpa").unlink()
        assert cli(*command).out == f"a.npy\t{common}\n"
    cli("vocabulary", *profile, "--language-model", "default")
    assert not list(profile[1].glob("language*"))


def test_the_setting_names_the_neural_model_itself(cli, profile, monkeypatch):
    folder, opened = Path("model").resolve(), []
    folder.mkdir()
    monkeypatch.setattr(hub, "_fetch", lambda *_, offline: folder)
    monkeypatch.setattr("emgvoice.models.lm.neural.model.NeuralLanguageModel", opened.append)
    stored = {"recommended": "smollm2-135m", "gpt2": "gpt2", "model": str(folder), "none": "none"}
    for given, name in stored.items():
        assert not cli("vocabulary", *profile, "--rescore", given).status
        assert load_settings(profile[1]).rescore == name
    assert [each.resolve() for each in opened] == 3 * [folder]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--text missing.txt", "missing.txt"),
        ("--text a.npy", "a.npy, line 1, is not UTF-8"),
        ("--add fine --language-model a.npy", "a.npy is not"),
        ("--vocabulary empty.txt", "empty.txt holds no words"),
        ("--remove Zanzibar", "not in the vocabulary"),
        ("--add fine --rescore gpt2", "could not be downloaded"),
        ("--add fine --rescore recommended", "SmolLM2-135M could not be downloaded"),
        ("--rescore .", "does not hold a whole GPT-2"),
        ("--rescore gpt9", "neither a model's folder"),
    ],
)
def test_bad_input_changes_nothing(cli, profile, face, options, cause):
    np.save("a.npy", face.mouth(BANK[0]))
    Path("empty.txt").touch()
    before = {path: path.read_bytes() for path in profile[1].iterdir()}
    result = cli("vocabulary", *profile, *options.split())
    assert (result.status, result.out) == (2, "")
    assert cause in result.err
    assert {path: path.read_bytes() for path in profile[1].iterdir()} == before
