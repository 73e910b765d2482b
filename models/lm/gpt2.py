"""GPT-2, for rescoring an n-best list.

Its forward pass is short enough for numpy, which keeps torch out of speaking.
"""

import json
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from safetensors.numpy import load_file
from scipy import special
from tokenizers import Tokenizer

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_

_ENDINGS = (".", "?", "!")  # a sentence may end in any of these, so their probabilities are summed
_BEFORE = "<|endoftext|>"


class Gpt2:
    """Scores whole sentences with the model in a Hugging Face folder.

    The folder holds `config.json`, `model.safetensors` and `tokenizer.json`.
    """

    def __init__(self, folder: Path) -> None:
        try:
            settings = json.loads((folder / "config.json").read_bytes())
            self._heads, self._layers = int(settings["n_head"]), int(settings["n_layer"])
            stored = load_file(folder / "model.safetensors")
            self._weights = {
                name.removeprefix("transformer."): np.asarray(weights, np.float32)
                for name, weights in stored.items()
                if not name.endswith(".attn.bias")
            }
            self._tokeniser = Tokenizer.from_file(str(folder / "tokenizer.json"))
            numbers = self._tokeniser.get_vocab()
            self._first, self._endings = numbers[_BEFORE], [numbers[mark] for mark in _ENDINGS]
            self(["a"])
        except Exception as error:  # these libraries' errors share no base class
            raise EmgvoiceError(
                N_("{folder} does not hold a whole GPT-2 ({reason})."),
                values={"folder": folder, "reason": error},
                terminal_cure="Download it again with 'emgvoice vocabulary --rescore gpt2'.",
            ) from error

    def __call__(self, sentences: Sequence[str]) -> Floats:
        """Each sentence's natural log probability, as (sentences,).

        Sentences that begin alike share the work, as one prefix tree of tokens under an attention
        mask.
        """
        rows: dict[tuple[int, ...], int] = {(self._first,): 0}
        paths = []
        for sentence in sentences:
            line = (self._first, *self._tokeniser.encode(_written(sentence)).ids)
            paths.append([rows.setdefault(line[: k + 1], len(rows)) for k in range(len(line))])
        mask = np.full((len(rows), len(rows)), -1e9, np.float32)
        for path in paths:
            for k, row in enumerate(path):
                mask[row, path[: k + 1]] = 0
        tokens = np.array([line[-1] for line in rows])
        logs = self._logits(tokens, np.array([len(line) - 1 for line in rows]), mask)
        logs -= logs.max(axis=1, keepdims=True)
        logs -= np.log(np.exp(logs).sum(axis=1, keepdims=True))
        ending = special.logsumexp(logs[:, self._endings], axis=1)
        return np.array(
            [logs[path[:-1], tokens[path[1:]]].sum() + ending[path[-1]] for path in paths]
        )

    def _logits(self, tokens: np.ndarray, positions: np.ndarray, mask: Floats) -> Floats:
        x = self._weights["wte.weight"][tokens] + self._weights["wpe.weight"][positions]
        for layer in (f"h.{k}" for k in range(self._layers)):
            three = self._linear(self._norm(x, f"{layer}.ln_1"), f"{layer}.attn.c_attn")
            query, key, value = three.reshape(len(x), 3, self._heads, -1).transpose(1, 2, 0, 3)
            attention = query @ key.transpose(0, 2, 1) / float(query.shape[-1]) ** 0.5 + mask
            attended = (special.softmax(attention, axis=-1) @ value).transpose(1, 0, 2)
            x = x + self._linear(attended.reshape(x.shape), f"{layer}.attn.c_proj")
            wide = self._linear(self._norm(x, f"{layer}.ln_2"), f"{layer}.mlp.c_fc")
            wide *= 0.5 + 0.5 * np.tanh(0.7978846 * wide * (1 + 0.044715 * wide * wide))
            x = x + self._linear(wide, f"{layer}.mlp.c_proj")
        return np.asarray(self._norm(x, "ln_f") @ self._weights["wte.weight"].T)

    def _linear(self, x: Floats, name: str) -> Floats:
        return np.asarray(x @ self._weights[f"{name}.weight"] + self._weights[f"{name}.bias"])

    def _norm(self, x: Floats, name: str) -> Floats:
        x = x - x.mean(axis=1, keepdims=True)
        x /= np.sqrt((x * x).mean(axis=1, keepdims=True) + 1e-5)
        return np.asarray(x * self._weights[f"{name}.weight"] + self._weights[f"{name}.bias"])


def _written(sentence: str) -> str:
    """Capitalise the first letter and "I", since GPT-2 has read only text with capitals."""
    return re.sub(r"^\w|\bi\b", lambda letter: letter[0].upper(), sentence.lower())
