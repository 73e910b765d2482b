from emgvoice.models.lexicon.word_errors import wrong_words


def test_word_errors_ignore_case_and_punctuation():
    assert wrong_words("Good morning, my family!", "good morning to my families") == 2
