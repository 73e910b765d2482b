from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from emgvoice.app.recording.pacer import Pacer
from emgvoice.app.recording.protocols import read_protocol, shipped
from emgvoice.dsp.electrodes.levels import LEVEL_S, Levels
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.decoding.spelling import can_spell
from support.mouthing import CHANNELS, RATE_HZ


def prompts(name, mode="silent"):
    return read_protocol(Path(name)).prompts(mode)


def test_the_shipped_protocols():
    counts = {name.removesuffix("-en"): len(prompts(name)) for name in shipped()}
    assert (counts["enrolment"], counts["refit"], counts["ressint-es"]) == (40, 20, 310)
    for language in ("en", "es"):
        repeats = Counter(prompt.text for prompt in prompts(f"spelling-{language}"))
        assert (can_spell(list(repeats)), set(repeats.values())) == (True, {3})


def test_the_blocks_are_those_of_dieners_table():
    silent, audible = prompts("blocks-en"), prompts("blocks-en", "audible")
    assert list(Counter(p.block for p in silent).values()) == [90, 340, 60, 50, 20, 50, 20, 50]
    assert len(audible) == len(silent) - 90
    assert {p.mode for p in silent if p.split == "train" or "0" in p.block} == {"audible"}
    texts = [{p.text for p in silent if p.split == split} for split in ("train", "dev", "test")]
    assert (list(map(len, texts)), len(set.union(*texts))) == ([250, 50, 40], 340)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("title = ", "not a protocol"),
        ("title = 'x'", "from 1 to"),
        ("[[part]]\nprompts = ['a']\nmode = 'loud'", "mode must be"),
        ("[[part]]\nprompts = ['a']\nrepeat = 2", "unexpected key 'repeat'"),
        ("[[part]]\nprompts = ['a']\nrepeats = 1000000000", "from 1 to"),
        ("[[part]]\nprompts = ['a']\nlines = [1, 5]", "lines must"),
        ("[[part]]\nprompts = 'absent.txt'", "absent.txt"),
        ("part = 3", "not a protocol"),
    ],
)
def test_a_bad_protocol_is_explained(tmp_path, text, cause):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(EmgvoiceError, match=cause):
        read_protocol(tmp_path / "p.toml")


def test_emoji_are_text_and_control_codes_are_not(tmp_path):
    (tmp_path / "p.txt").write_text("Hi \U0001f469\u200d\U0001f467\n", encoding="utf-8")
    assert len(prompts(tmp_path / "p.txt")) == 1
    (tmp_path / "p.txt").write_text("Hi\n\x1b[31mHo\n")
    with pytest.raises(EmgvoiceError, match="line 2"):
        prompts(tmp_path / "p.txt")


def test_hands_free_waits_through_a_hesitation_and_ends_a_second_after(face):
    first, second = "Please", "phone my family and tell them that I am well"
    parts = face.rest(2), face.mouth(first, 0.7), face.mouth(second, 0.7), face.rest(3)
    levels = Levels(RATE_HZ, CHANNELS, 50)(np.concatenate(parts))[1]
    pacer, ended = Pacer(f"{first} {second}", levels[:40], range(CHANNELS)), []
    for row in levels:
        pacer.add(row)
        ended.append(pacer.finished)
    last_s = sum(map(len, parts[:3])) / RATE_HZ - 0.7
    assert 0.8 < ended.index(True) * LEVEL_S - last_s < 1.4
