import gzip
import json
import math
from itertools import product

import numpy as np
import pocketsphinx
import pytest
import torch
from safetensors.numpy import save_file
from tokenizers import Tokenizer, models, pre_tokenizers

from emgvoice.app.profile.language_resources import read_arpa
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.lm import arpa
from emgvoice.models.lm.builtin import builtin_ngrams
from emgvoice.models.lm.gpt2 import Gpt2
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


def test_gpt2_scores_a_tree_of_sentences_as_torchs_layers_score_each(tmp_path):
    names = ["<|endoftext|>", ".", "?", "!", "A", "a", "b", "c"]
    tokeniser = Tokenizer(models.WordLevel({name: k for k, name in enumerate(names)}, "."))
    tokeniser.pre_tokenizer = pre_tokenizers.Whitespace()
    tokeniser.save(str(tmp_path / "tokenizer.json"))
    (tmp_path / "config.json").write_text(json.dumps({"n_head": 2, "n_layer": 1}))
    torch.manual_seed(0)
    words, places, last = torch.randn(8, 6), torch.randn(9, 6), torch.nn.LayerNorm(6)
    gelu = torch.nn.GELU("tanh")
    block = torch.nn.TransformerEncoderLayer(6, 2, 12, 0, gelu, norm_first=True)
    weights = {"wte.weight": words, "wpe.weight": places}
    weights["h.0.attn.c_attn.weight"] = block.self_attn.in_proj_weight.T
    weights["h.0.attn.c_attn.bias"] = block.self_attn.in_proj_bias
    layers = {"ln_f": last, "h.0.ln_1": block.norm1, "h.0.ln_2": block.norm2}
    layers |= {"h.0.mlp.c_fc": block.linear1, "h.0.mlp.c_proj": block.linear2}
    for name, layer in (layers | {"h.0.attn.c_proj": block.self_attn.out_proj}).items():
        weights |= {f"{name}.weight": layer.weight.t(), f"{name}.bias": layer.bias}
    arrays = {name: each.detach().numpy().copy() for name, each in weights.items()}
    save_file(arrays, tmp_path / "model.safetensors")

    def expected(line):
        mask = torch.nn.Transformer.generate_square_subsequent_mask(len(line))
        logs = (last(block(words[line] + places[: len(line)], mask)) @ words.T).log_softmax(-1)
        return (logs[range(len(line) - 1), line[1:]].sum() + logs[-1, 1:4].logsumexp(0)).item()

    lines = [0, 4, 6, 7], [0, 4, 6], [0, 4, 7, 6, 5]
    found = Gpt2(tmp_path)(["a b c", "a b", "a c b a"])
    np.testing.assert_allclose(found, list(map(expected, lines)), rtol=1e-4)
    (tmp_path / "model.safetensors").write_bytes(b"cut")
    with pytest.raises(EmgvoiceError, match="Download it again"):
        Gpt2(tmp_path)
