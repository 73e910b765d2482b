import gzip
import math
from itertools import product

import numpy as np
import pocketsphinx
import pytest

from emgvoice.app.profile.language_resources import read_arpa
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.lm import arpa
from emgvoice.models.lm.builtin import builtin_ngrams
from emgvoice.models.lm.ngrams import BITS, Ngrams, perplexity
from support.mouthing import ARPA


def test_the_general_model_agrees_with_pocketsphinx():
    words = ["the", "water", "is", "too", "cold", "zebra", "of"]
    own, decoder = builtin_ngrams("en").over(words), pocketsphinx.Decoder(loglevel="FATAL")
    theirs = decoder.get_lm()
    for a, b, c in product(range(len(words)), repeat=3):
        expected = theirs.prob([words[c], words[b], words[a]]) * math.log(1.0001)
        key = np.array([(a << BITS | b) << BITS | c])
        assert own.logs(key, 3)[0] == pytest.approx(expected, abs=0.01)


def test_an_arpa_file_backs_off_as_the_format_says(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(ARPA.replace("\n", "\r\n").encode("utf-8-sig")))
    model = read_arpa(tmp_path / "a.gz")
    own = model.over(["pay", "bay"])
    assert own.sentence_log([1, 0]) / math.log(10) == pytest.approx(-0.1 - 0.2 - 0.3 - 1.0)
    assert own.sentence_log([0]) / math.log(10) == pytest.approx(-0.5 - 6.0 - 0.3 - 1.0)
    assert perplexity(model, [["bay", "pay"]]) == pytest.approx(10 ** (1.6 / 3))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ARPA[: ARPA.index("\\3-grams")], "cut short"),
        (ARPA.replace("-0.1 <s> BAY", "-0.1 <s> nobody"), "line 13"),
        (ARPA.replace("-6.0", "nan"), "no logarithm"),
        (ARPA.replace("ngram 1=4", "ngram 1=99000000"), "Prune it"),
        (ARPA.replace("</s>", "end"), "lacks"),
        ("Dear Maria,\n", "not a language model"),
    ],
)
def test_a_bad_arpa_file_is_refused(text, cause):
    with pytest.raises(EmgvoiceError, match=cause):
        arpa.parse(text.splitlines(), "a.arpa")


def test_own_text_becomes_likelier_and_chances_still_add_up():
    plain = Ngrams.of_counts({"a": 5, "b": 2, "c": 1}).over(["a", "b", "c"])
    mixed = plain.with_text([[2, 1, 2], [2, 1, -1, 0]] * 3)
    assert mixed.sentence_log([2, 1, 2]) > plain.sentence_log([2, 1, 2]) + 2
    whole = np.exp(plain.levels[0].logs).sum()
    for a, b in product(range(4), range(3)):
        keys = (a << BITS | b) << BITS | np.arange(5)
        assert 1 <= np.exp(mixed.logs(keys, 3)).sum() <= whole + 1e-4
