"""`api.Recogniser` and its drafts, on the simulated face."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emgvoice.app import api
from emgvoice.app.inference.recognisers import open_recogniser
from emgvoice.app.profile.bank import save_bank
from emgvoice.app.profile.models import save_recogniser
from support.mouthing import RATE_HZ, Face, signal

SAID = "could I have some water"
PHRASE = "I am in pain."


@pytest.fixture(scope="module")
def profile(tmp_path_factory, sentences_model):
    folder = tmp_path_factory.mktemp("drafts") / "me"
    save_recogniser(folder, sentences_model)
    save_bank(folder, [PHRASE, "Good morning."])
    return folder


@pytest.fixture(scope="module")
def recogniser(profile):
    return api.Recogniser(profile, model="sentences", rate_hz=RATE_HZ, unit="uV")


@pytest.fixture(scope="module")
def draft(recogniser):
    return recogniser.hear(Face(seed=1).mouth(SAID))


def test_any_common_words_make_a_draft(profile, draft):
    assert draft.words == tuple(SAID.split())
    assert all(0.5 < each < 1 for each in draft.confidences)
    assert len(open_recogniser(profile, "sentences").resources.entries) >= 20_000


def test_a_take_that_was_cut_within_its_first_word_keeps_it(recogniser):
    emg = Face(seed=1).mouth("please open the window", rest_s=0.3)[round(0.38 * RATE_HZ) :]
    assert recogniser.hear(emg).text == "please open the window"


def test_a_hesitation_loses_no_word_and_adds_none(recogniser):
    face = Face(seed=1)
    emg = np.vstack([face.mouth("please open", rest_s=0.3), face.mouth("the window", rest_s=0.3)])
    assert recogniser.hear(emg).text == "please open the window"


def test_choices_are_other_words_and_the_signal_ranks_those_that_are_typed(draft):
    wrong = draft.remove(4).insert(4, "money")
    assert wrong.choices(4)[0] == wrong.choices(4, typed="W")[0] == "water"
    assert len(set(draft.choices(4)) - {"water"}) == len(draft.choices(5)) == 5
    assert all(word.startswith("qu") for word in draft.choices(0, "qu"))
    assert draft.choices(0, "zzzq") == ()


def test_a_fix_holds_the_beginning_and_decodes_the_rest_again(draft):
    fixed = draft.fix(2, None).fix(2, "have")
    assert fixed.words == draft.words
    assert fixed.confidences[:3] == (1, 1, 1)
    assert max(fixed.confidences[3:]) < 1
    assert draft.fix(2, None).words == ("could", "I")
    assert draft.fix(0, "Zofia,").words[0] == "Zofia"
    assert draft.text == SAID


def test_more_words_than_were_mouthed_can_be_added(draft):
    longer = draft
    for _ in range(25):
        longer = longer.fix(len(longer.words), "refrigerator")
    assert longer.words == (*draft.words, *["refrigerator"] * 25)
    assert len(longer.choices(30)) == 5


def test_mouthing_a_word_again_is_evidence(recogniser):
    face = Face(seed=4)
    draft = recogniser.hear(face.mouth("could I have some wash"))
    mended = recogniser.hear_again(draft, 4, face.mouth("washes"))
    assert "washes" not in (draft.words[4], *draft.choices(4))
    assert "washes" in (mended.words[4], *mended.choices(4))
    assert recogniser.hear_again(draft, 4, face.rest(1)) is draft


@pytest.mark.parametrize("blocks", [1, 7, 60])
def test_live_gives_words_on_the_way_and_the_same_draft(recogniser, draft, blocks):
    so_far = [recogniser.push(each) for each in np.array_split(Face(seed=1).mouth(SAID), blocks)]
    assert recogniser.finish() == draft
    assert blocks < 60 or {"could I", "could I have"} & {each.text for each in so_far}
    assert len(so_far[0].choices(0)) == 5


def test_rest_makes_no_words_and_a_clench_no_sure_ones(recogniser):
    face = Face()
    assert all(each < 0.8 for each in recogniser.hear(face.burst(1)).confidences)
    for emg in (face.rest(2), np.zeros((600, 6)), np.full((600, 6), np.nan)):
        assert recogniser.hear(emg).words == ()


def test_only_the_phrase_itself_is_a_sure_phrase(profile):
    listening, face = open_recogniser(profile, "sentences"), Face(seed=2)
    result = listening.recognise(signal(face.mouth(PHRASE)))
    assert (result.is_phrase, result.text) == (True, PHRASE)
    for other in ("I am not in pain", "I was in pain", "I am in", "I am in pain now", SAID):
        assert not listening.recognise(signal(face.mouth(other))).is_phrase, other


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda r, d: r.hear(np.zeros((0, 6))), "empty"),
        (lambda r, d: r.finish(), "empty"),
        (lambda r, d: r.hear(np.zeros((31 * RATE_HZ, 6))), "may last 30 s"),
        (lambda r, d: r.hear(np.zeros((600, 5))), "needs 6"),
        (lambda r, d: r.hear(np.zeros(600)), "shape"),
        (lambda r, d: r.hear("words"), "not an array"),
        (lambda r, d: d.choices(6), "no place 6"),
        (lambda r, d: d.choices(-1), "no place -1"),
        (lambda r, d: d.fix(1.0, "a"), "no place 1.0"),
        (lambda r, d: d.remove(5), "from 0 to 4"),
        (lambda r, d: d.fix(0, "?!"), "no word"),
        (lambda r, d: d.fix(0, 7), "a text"),
        (lambda r, d: r.confirm(d.fix(0, None)), "no words"),
        (lambda r, d: r.confirm("water"), "not a draft"),
        (lambda r, d: r.undo(), "no earlier"),
    ],
)
def test_bad_input_is_explained(recogniser, draft, act, cause):
    with pytest.raises(api.EmgvoiceError, match=cause):
        act(recogniser, draft)


def test_an_endless_utterance_is_refused_and_what_came_before_is_kept(recogniser, draft):
    recogniser.push(Face(seed=1).mouth(SAID))
    with pytest.raises(api.EmgvoiceError, match="finish"):
        recogniser.push(np.zeros((30 * RATE_HZ, 6)))
    assert recogniser.finish() == draft


@given(st.integers(0, 5), st.text(max_size=8))
def test_any_typed_text_is_held_or_refused(draft, k, text):
    assert len(draft.choices(k, text)) <= 5
    try:
        fixed = draft.fix(k, text)
    except api.EmgvoiceError:
        return
    assert fixed.words[:k] == draft.words[:k]
    assert k < len(fixed.words) == len(fixed.confidences)
