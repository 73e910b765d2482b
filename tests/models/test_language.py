import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.speech.level import CEILING
from emgvoice.models.decoding.spelling import Speller, can_spell, letter
from emgvoice.models.lexicon import espeak
from emgvoice.models.lexicon.lookalikes import lookalikes
from emgvoice.models.lexicon.phones import NAMES
from emgvoice.models.lexicon.pronunciation import pronounce, tokens
from emgvoice.models.tts.synthesiser import Synthesiser


def phones(text, language="en"):
    return " | ".join(" ".join(phone.name for phone in word) for word in pronounce(text, language))


def test_pronunciations_by_dictionary_and_by_rule():
    assert phones("Can\u2019t BREATHE!") == "K AE N T | B R IY DH"
    assert phones("3") == "TH R IY"
    assert phones("Zorblax").startswith("Z AO R B L")
    assert phones("¿El baño?", "es") == "E L | B A N Y O"
    assert phones("2", "es") == "D O S"
    assert tokens("Yes, PLEASE.") == tokens("yes please")


@given(st.text(max_size=30), st.sampled_from(["en", "es"]))
def test_any_text_has_known_phones_or_none(text, language):
    assert all(word and {p.name for p in word} <= set(NAMES) for word in pronounce(text, language))


def test_phrases_that_differ_only_unseen_or_by_one_sound_look_alike():
    bank = ["I can breathe", "Pay the bill", "I feel dizzy", "Bay the mill", "I can't breathe"]
    assert lookalikes(bank, "en") == [(bank[1], bank[3]), (bank[0], bank[4])]


def pitch_hz(sound):
    loudest = np.convolve(sound**2, np.ones(800), "valid").argmax()
    piece = sound[loudest : loudest + 800]
    return 16000 / (70 + np.correlate(piece, piece, "full")[799 + 70 : 799 + 250].argmax())


def test_a4_the_voice_without_a_download_follows_rate_and_pitch():
    text = "All around the long marina"
    plain, fast, high = (Synthesiser(None, "en", *m)(text) for m in ((1, 0), (1.5, 0), (1, 5)))
    assert np.abs(plain).max() == pytest.approx(CEILING, abs=0.01)
    assert np.abs(plain[:480]).max() > 0.02
    assert len(plain) / len(fast) == pytest.approx(1.5, rel=0.15)
    assert len(high) == pytest.approx(len(plain), rel=0.15)
    assert pitch_hz(high) / pitch_hz(plain) == pytest.approx(2 ** (5 / 12), rel=0.1)


def test_a_damaged_piper_voice_is_named(tmp_path):
    for name in ("a.onnx", "a.onnx.json"):
        (tmp_path / name).write_text("{}")
    with pytest.raises(EmgvoiceError, match=r"a\.onnx is not a Piper voice"):
        Synthesiser(tmp_path / "a.onnx", "en")


NATO = {
    letter(name): name
    for name in "Alfa bravo echo hotel india lima mike november oscar papa romeo X-ray".split()  # noqa: SIM905
}


def spell(speller, *columns):
    for column in columns:
        chances = column if isinstance(column, dict) else {column: 1.0}
        speller.add([NATO[each] for each in chances], np.array([*chances.values()]))


def test_an_unsure_letter_is_corrected_and_a_sure_one_is_not():
    speller = Speller("en")
    spell(speller, *"hel", {"b": 0.6, "p": 0.4})
    speller.obey("space")
    spell(speller, *"xiomara")
    assert speller.letters == "helb xiomara"
    assert speller.obey("speak") == "help xiomara"
    assert speller.obey("speak") == ""


def test_delete_takes_back_letters_and_spaces():
    speller = Speller("en")
    spell(speller, *"hix")
    for name in ("space", "space", "delete", "delete"):
        speller.obey(name)
    assert speller.text == "hi"
    for _ in range(4):
        speller.obey("delete")
    assert speller.text == ""


def test_spanish_gets_its_accents_and_own_words_count():
    speller = Speller("es", ["Llama a Bralix"])
    spell(speller, *"bano")
    speller.obey("space")
    spell(speller, {"p": 0.7, "b": 0.3}, *"ralix")
    assert speller.text == "baño bralix"


def test_spelling_needs_letters_and_a_way_to_speak():
    assert can_spell([*NATO.values(), "Hablar"])
    assert not can_spell(list(NATO.values()))
    assert not can_spell(["hotel", "speak"])


def test_an_amount_is_said_before_its_currency():
    assert espeak.ipa("$20 or £1", "en") == espeak.ipa("20 dollars or 1 pound", "en")
