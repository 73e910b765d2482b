import json
import shutil

import numpy as np
import pytest
import torch
import transformers
from safetensors.torch import load_file, save_file
from tokenizers import Tokenizer, decoders, models, pre_tokenizers, trainers

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.lm.neural import continuations, tree
from emgvoice.models.lm.neural.model import NeuralLanguageModel
from emgvoice.models.lm.neural.network import Network
from emgvoice.models.lm.neural.rounding import RoundedGraph

# What the tokeniser learns from. Each of these words becomes one token, and others take several.
TEXT = "So, we like water. We like the tea! The tea is in Washington? I think I'm in the TV."
WORDS = ["we", "like", "the", "tea", "washington", "i", "i'm", "teapot", "teacup", "tea time"]
UNIGRAMS = np.log(np.arange(1, len(WORDS) + 1) / 100)
CONTEXT = ["WE LIKE WASHINGTON", "i think"]
PREFIXES = [(), ("we",), ("we", "like", "zanzibar"), ("the", "teapot"), ("we", "like"), ("we",)]


@pytest.fixture(scope="module", params=["gpt2", "llama", "llama, untied"])
def folder(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    tokeniser = Tokenizer(models.BPE())
    tokeniser.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    tokeniser.decoder = decoders.ByteLevel()
    alphabet = pre_tokenizers.ByteLevel.alphabet()
    trainer = trainers.BpeTrainer(special_tokens=["<|endoftext|>"], initial_alphabet=alphabet)
    tokeniser.train_from_iterator([TEXT], trainer)
    tokeniser.save(str(folder / "tokenizer.json"))
    torch.manual_seed(0)
    shared = {"vocab_size": tokeniser.get_vocab_size(), "bos_token_id": 0, "eos_token_id": 0}
    shared |= {"hidden_size": 48, "num_hidden_layers": 2, "num_attention_heads": 4}
    if request.param == "gpt2":
        model = transformers.GPT2LMHeadModel(transformers.GPT2Config(n_positions=256, **shared))
    else:
        settings = transformers.LlamaConfig(
            intermediate_size=160,
            num_key_value_heads=2,
            rope_parameters={"rope_type": "default", "rope_theta": 50.0},
            tie_word_embeddings=request.param == "llama",
            **shared,
        )
        model = transformers.LlamaForCausalLM(settings).bfloat16()
    for weights in model.parameters():
        weights.data += 0.15 * torch.randn_like(weights)
    model.save_pretrained(folder)
    return folder


@pytest.fixture(scope="module")
def exact(folder):
    return NeuralLanguageModel(folder, quantise=False)


@pytest.fixture(scope="module")
def reference(folder):
    return Reference(folder)


@pytest.fixture
def passes(monkeypatch):
    """How many tokens each pass took."""
    counts, advance = [], Network.advance

    def counting(self, tokens, *more):
        counts.append(len(tokens))
        return advance(self, tokens, *more)

    monkeypatch.setattr(Network, "advance", counting)
    return counts


class Reference:
    """The same model in transformers, which reads each text from its start."""

    def __init__(self, folder):
        self.model = transformers.AutoModelForCausalLM.from_pretrained(folder, dtype=torch.float32)
        self.tokeniser = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self.texts = [self.tokeniser.id_to_token(k) for k in range(self.model.config.vocab_size)]

    def logs(self, text):
        line = [0, *self.tokeniser.encode(text).ids]
        with torch.no_grad():
            return line, self.model(torch.tensor([line])).logits[0].log_softmax(-1).numpy()

    def log(self, text):
        line, logs = self.logs(text)
        return logs[range(len(line) - 1), line[1:]].sum()

    def after(self, text, *forms):
        return sum(np.exp(self.log(text + form) - self.log(text)) for form in forms)

    def gain(self, text):
        lettered = [any(c.isascii() and c.isalpha() for c in each) for each in self.texts]
        words = np.exp(self.logs(text)[1][-1, lettered]).sum()
        return (1 - self.after(text, *".?!")) / words


def test_a_tree_of_sentences_scores_as_each_does_in_transformers(folder, exact, reference):
    written = ["We like tea", "We like", "We think I'm in washington", "Zanzibar", ""]
    expected = [reference.log(text) + np.log(reference.after(text, *".?!")) for text in written]
    sentences = [text.upper() for text in written]
    np.testing.assert_allclose(exact(sentences), expected, atol=1e-3)
    rounded = NeuralLanguageModel(folder)(sentences)
    is_gpt2 = reference.model.config.model_type == "gpt2"
    np.testing.assert_allclose(rounded, expected, rtol=1e-5 if is_gpt2 else 0.01)
    assert exact([]).shape == (0,)


def test_next_words_are_those_of_the_text_as_it_would_be_written(exact, reference):
    prefixes = [(), ("we",), ("we", "washington"), ("we", "teapot"), ("i",)]
    logs, following = exact.over(WORDS, UNIGRAMS).after(CONTEXT)(prefixes)
    assert (following.shape, following.dtype) == ((5, len(WORDS) + 1), np.float32)
    before = f"{continuations._LEAD_IN} We like Washington. I think."
    first = reference.after(before, " We", " we") * reference.gain(before)
    text = f"{before} We"
    gain = reference.gain(text)
    name, pot = (gain * reference.after(text, form) for form in (" Washington", " teapot"))
    alone = reference.after(before, " I") * reference.gain(before)
    np.testing.assert_allclose(np.exp(logs), [1, first, first * name, first * pot, alone], 1e-3)
    expected = {
        "the": gain * reference.after(text, " the", " The"),
        "washington": name,
        "tea": gain * reference.after(text, " tea"),
        "teapot": gain * reference.after(text, " tea") * 8 / (4 + 8 + 9 + 10),
        "i'm": gain * reference.after(text, " I") * 7 / (6 + 7),
        ".": reference.after(text, *".?!"),
    }
    found = dict(zip([*WORDS, "."], np.exp(following[1]), strict=True))
    assert {word: found[word] for word in expected} == pytest.approx(expected, rel=1e-3)
    assert following[0, 0] == pytest.approx(logs[1], abs=1e-3)


@pytest.mark.parametrize("most_tokens", [3, 1000])
def test_results_do_not_depend_on_what_is_cached(exact, monkeypatch, most_tokens):
    monkeypatch.setattr(continuations, "_MOST_TOKENS", most_tokens)
    monkeypatch.setattr(tree, "_LEAST_ROOM", 1)
    words = exact.over(WORDS, UNIGRAMS)
    logs, following = words.after(CONTEXT)(PREFIXES)
    one, other = words.after(CONTEXT), words.after(CONTEXT)
    words.after(["the tea"])(PREFIXES)
    for k in (2, 0, 4, 3, 1, 2):
        other([("i", "think", "so")[:k]])
        found = one([PREFIXES[k]])
        np.testing.assert_allclose(found[0], logs[[k]], atol=1e-3)
        np.testing.assert_allclose(found[1], following[[k]], atol=1e-3)
        found[1][:] = 0
    one([("zanzibar",) * 30])
    longer = [("we", "like", "the")]
    np.testing.assert_allclose(one(longer)[1], words.after(CONTEXT)(longer)[1], atol=1e-3)


def test_a_few_huge_activations_do_not_round_the_others_away():
    random = np.random.default_rng(0)
    weights, x = random.standard_normal((2, 40, 128), np.float32)
    x[:, 5] *= 30
    x[0] *= 1000
    graph = RoundedGraph()
    session = graph.open([graph.linear(graph.input("x", ["new", 128]), np.split(weights, 2))])
    (found,) = session.run(None, {"x": x})
    assert (found - x @ weights.T)[1:].std() < 0.4
    np.testing.assert_allclose(session.run(None, {"x": x[1:2]})[0], found[1:2], atol=0.05)


def test_each_token_goes_through_the_network_once(exact, passes):
    words = exact.over(WORDS, UNIGRAMS)
    words.after(CONTEXT)
    passes.clear()
    utterance = words.after(CONTEXT)
    for prefixes in ([()], [("we", "like", "tea"), ("we", "like", "water"), ("i",)], [("we",)]):
        utterance(prefixes)
    utterance([("i", "think"), ("we", "like", "tea"), ("we", "like", "the"), ("we like",)])
    assert passes == [5, 2]


def test_the_cache_starts_afresh_when_it_is_full(exact, passes, monkeypatch):
    monkeypatch.setattr(continuations, "_MOST_TOKENS", 2)
    utterance = exact.over(WORDS, UNIGRAMS).after([])
    for prefix in (("we", "like", "the"), ("we", "like", "the"), ("we", "like", "the", "tea")):
        utterance([prefix])
    assert passes[1:] == [3, 4]


def test_odd_input_gives_finite_logs(exact):
    words = exact.over(["", "ñandú", "水", "<|endoftext|>"], np.array([0, -np.inf, -1e4, -3]))
    utterance = words.after(["", "  ", "the tea " * 900])
    found = utterance([("",), ("水", "ñandú"), ("tea",) * 200])
    assert all(np.isfinite(part).all() for part in found)
    assert [part.shape for part in utterance([])] == [(0,), (0, 5)]
    assert exact.over([], np.zeros(0)).after([])([("we",)])[1].shape == (1, 1)


def cut(path):
    path.write_bytes(path.read_bytes()[:-100])


def configured(**changes):
    return lambda path: path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def reweighted(change):
    def rewrite(path):
        changed = {name: change(name, each.clone()) for name, each in load_file(path).items()}
        save_file({name: each for name, each in changed.items() if each is not None}, path)

    return rewrite


def with_more_tokens(path):
    tokeniser = Tokenizer.from_file(str(path))
    tokeniser.add_tokens(["zanzibar"])
    tokeniser.save(str(path))


@pytest.mark.parametrize(
    ("file", "damage", "reason"),
    [
        *((name, cut, "") for name in ("config.json", "model.safetensors", "tokenizer.json")),
        ("model.safetensors", lambda path: path.unlink(), "model.safetensors"),
        ("model.safetensors", reweighted(lambda n, w: None if ".1." in n else w), "is missing"),
        ("model.safetensors", reweighted(lambda n, w: w * np.nan if ".1." in n else w), "damaged"),
        ("model.safetensors", reweighted(lambda n, w: w[1:] if ".mlp." in n else w), ""),
        ("config.json", configured(model_type="bert"), "architecture is bert"),
        ("config.json", configured(hidden_act="relu", activation_function="relu"), "relu is not"),
        ("tokenizer.json", with_more_tokens, "another model's"),
    ],
)
def test_a_bad_folder_is_refused_with_cause_and_cure(folder, tmp_path, file, damage, reason):
    damaged = shutil.copytree(folder, tmp_path / "damaged")
    damage(damaged / file)
    with pytest.raises(EmgvoiceError, match=f"(?s)damaged does not .*{reason}.*Download it again"):
        NeuralLanguageModel(damaged)
