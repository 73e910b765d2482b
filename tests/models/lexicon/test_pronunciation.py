from hypothesis import given
from hypothesis import strategies as st

from emgvoice.models.lexicon import espeak
from emgvoice.models.lexicon.lookalikes import lookalikes
from emgvoice.models.lexicon.phones import NAMES
from emgvoice.models.lexicon.pronunciation import pronounce, tokens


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


def test_an_amount_is_said_before_its_currency():
    assert espeak.ipa("$20 or £1", "en") == espeak.ipa("20 dollars or 1 pound", "en")
