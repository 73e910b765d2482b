import numpy as np
import pytest
from hypothesis import given, settings

from emgvoice.models.recognisers.endpointer import Endpointer
from support.mouthing import BANK, RATE_HZ, SENTENCES, Face
from support.recognisers import opened
from support.signals import cuts, pieces


@pytest.fixture(scope="module")
def phrases(phrases_model):
    return opened(phrases_model, BANK)


def listened(recogniser, blocks):
    endpointer = Endpointer(recogniser, RATE_HZ)
    heard = [each for block in blocks for each in endpointer.push(block)]
    return [(each.result.text, each.decided_s) for each in heard]


@settings(max_examples=5)
@given(cuts)
def test_listening_is_causal_however_the_signal_is_cut(phrases, shares):
    face = Face(seed=3)
    parts = [face.mouth(text, 0.6) for text in (BANK[0], "Nobody answered the door", BANK[2])]
    stream = np.concatenate(parts)
    whole = listened(phrases, [stream])
    assert [text for text, _ in whole] == [BANK[0], "", BANK[2]]
    assert 0.1 < whole[0][1] - (len(parts[0]) / RATE_HZ - 0.6) < 0.45
    assert listened(phrases, pieces(stream, shares)) == whole
    assert listened(phrases, [stream[: round(whole[0][1] * RATE_HZ) + 5]]) == whole[:1]


def test_a_phrase_that_begins_another_waits_for_the_rest(phrases_model, face):
    bank = ["Please phone my family", "Please phone my family doctor tomorrow"]
    parts = [face.rest(0.5), face.mouth(bank[0], 0.17), face.mouth("doctor tomorrow", 0.17)]
    stream = [*parts, face.rest(1), face.mouth(bank[0], 1)]
    assert [text for text, _ in listened(opened(phrases_model, bank), stream)] == bank[::-1]


def test_endless_movement_and_long_rest_hold_no_memory(phrases, face, caplog):
    endpointer = Endpointer(phrases, RATE_HZ)
    for text in SENTENCES[:8]:
        assert not endpointer.push(face.mouth(text, 0))
    assert "No pause in 15 s" in caplog.text
    for _ in range(6):
        endpointer.push(face.rest(1))
    assert sum(map(len, endpointer._blocks)) <= 2 * RATE_HZ
