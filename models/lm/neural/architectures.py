"""The layers of GPT-2 and of Llama, as ONNX nodes."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from emgvoice.models.lm.neural.attention import Attention, Sizes
from emgvoice.models.lm.neural.checkpoint import Checkpoint
from emgvoice.models.lm.neural.graph import Graph


class Architecture(ABC):
    """One family of transformers. Settings that it cannot follow raise ValueError.

    Attributes:
        output_table: The tensor whose rows, times a hidden state, give each token's logit.
    """

    INPUT_TABLE: ClassVar[str]
    QUANTISED: ClassVar[bool]
    # Settings of which only the default is implemented.
    FIXED: ClassVar[dict[str, object]]

    def __init__(self, checkpoint: Checkpoint) -> None:
        for name, usual in self.FIXED.items():
            if checkpoint.settings.get(name, usual) != usual:
                raise ValueError(f"{name} = {checkpoint.settings[name]} is not supported")
        self._checkpoint, self._settings = checkpoint, checkpoint.settings
        self.sizes = self._sizes()
        self.output_table = "lm_head.weight" if "lm_head.weight" in checkpoint else self.INPUT_TABLE

    @abstractmethod
    def _sizes(self) -> Sizes: ...

    @abstractmethod
    def layers(self, graph: Graph, attention: Attention, x: str, positions: str) -> str:
        """The last hidden states of tokens embedded as `x`. Both are (new, width)."""


class Gpt2(Architecture):
    """Radford et al. (2019)."""

    INPUT_TABLE = "wte.weight"
    QUANTISED = False  # profiles were calibrated with its exact scores
    FIXED: ClassVar[dict[str, object]] = {
        "activation_function": "gelu_new",
        "scale_attn_weights": True,
        "scale_attn_by_inverse_layer_idx": False,
    }

    def _sizes(self) -> Sizes:
        positions, width = self._checkpoint.shape("wpe.weight")
        heads = int(self._settings["n_head"])
        return Sizes(int(self._settings["n_layer"]), width, heads, heads, width // heads, positions)

    def layers(self, graph: Graph, attention: Attention, x: str, positions: str) -> str:
        tensor, width = self._checkpoint.tensor, self.sizes.width
        epsilon = float(self._settings.get("layer_norm_epsilon", 1e-5))

        def norm(x: str, name: str) -> str:
            gain, bias = tensor(f"{name}.weight"), tensor(f"{name}.bias")
            return graph.add("LayerNormalization", x, gain, bias, epsilon=epsilon)

        def linear(x: str, name: str) -> str:
            return graph.add("Gemm", x, tensor(f"{name}.weight"), tensor(f"{name}.bias"))

        x = graph.add("Add", x, graph.add("Gather", tensor("wpe.weight"), positions))
        for layer in (f"h.{k}" for k in range(self.sizes.layers)):
            three = graph.reshape(
                linear(norm(x, f"{layer}.ln_1"), f"{layer}.attn.c_attn"), 0, 3, width
            )
            parts = (graph.add("Gather", three, np.array(k, np.int64), axis=1) for k in range(3))
            attended = attention(*map(attention.heads, parts))
            x = graph.add("Add", x, linear(attended, f"{layer}.attn.c_proj"))
            wide = linear(norm(x, f"{layer}.ln_2"), f"{layer}.mlp.c_fc")
            wide = graph.add("FastGelu", wide, domain="com.microsoft")
            x = graph.add("Add", x, linear(wide, f"{layer}.mlp.c_proj"))
        return norm(x, "ln_f")


class Llama(Architecture):
    """Touvron et al. (2023), with shared keys and values. SmolLM2 is one."""

    INPUT_TABLE = "embed_tokens.weight"
    QUANTISED = True
    FIXED: ClassVar[dict[str, object]] = {
        "hidden_act": "silu",
        "attention_bias": False,
        "mlp_bias": False,
        "rope_scaling": None,
        "rope_interleaved": False,
    }

    def _sizes(self) -> Sizes:
        settings = self._settings
        width, heads = int(settings["hidden_size"]), int(settings["num_attention_heads"])
        return Sizes(
            int(settings["num_hidden_layers"]),
            width,
            heads,
            int(settings.get("num_key_value_heads") or heads),
            int(settings.get("head_dim") or width // heads),
            int(settings["max_position_embeddings"]),
        )

    def layers(self, graph: Graph, attention: Attention, x: str, positions: str) -> str:
        tensor = self._checkpoint.tensor
        epsilon = float(self._settings.get("rms_norm_eps", 1e-6))
        cosines, sines = self._rotations(graph, positions)
        first = np.array([0], np.int64)

        def norm(x: str, name: str) -> str:
            gain = tensor(f"{name}.weight")
            return graph.add("SimplifiedLayerNormalization", x, gain, epsilon=epsilon)

        def linear(x: str, name: str) -> str:
            return graph.linear(x, [tensor(f"{name}_proj.weight")])

        def rotated(x: str) -> str:
            # The operator takes a batch, and counts the tables' rows from `first`.
            batch = graph.add("Unsqueeze", x, first)
            turned = graph.add(
                "RotaryEmbedding", batch, first, cosines, sines, domain="com.microsoft"
            )
            return graph.add("Squeeze", turned, first)

        for layer in (f"layers.{k}" for k in range(self.sizes.layers)):
            normed = norm(x, f"{layer}.input_layernorm")
            queries, keys, values = (linear(normed, f"{layer}.self_attn.{k}") for k in "qkv")
            attended = attention(*map(attention.heads, (rotated(queries), rotated(keys), values)))
            x = graph.add("Add", x, linear(attended, f"{layer}.self_attn.o"))
            normed = norm(x, f"{layer}.post_attention_layernorm")
            gate = linear(normed, f"{layer}.mlp.gate")
            gate = graph.add("QuickGelu", gate, domain="com.microsoft", alpha=1.0)  # SiLU
            wide = graph.add("Mul", gate, linear(normed, f"{layer}.mlp.up"))
            x = graph.add("Add", x, linear(wide, f"{layer}.mlp.down"))
        return norm(x, "norm")

    def _rotations(self, graph: Graph, positions: str) -> tuple[str, str]:
        """The cosines and sines of each new token's rotary angles, as (new, head width / 2)."""
        rotary = self._settings.get("rope_parameters") or self._settings
        if rotary.get("rope_type", "default") != "default":
            raise ValueError(f"rope_type = {rotary['rope_type']} is not supported")
        steps = np.arange(0, self.sizes.head_width, 2) / self.sizes.head_width
        rates = float(rotary.get("rope_theta", 10_000)) ** -steps
        column = graph.add("CastLike", graph.reshape(positions, -1, 1), np.zeros(1, np.float32))
        angles = graph.add("Mul", column, rates.astype(np.float32))
        return graph.add("Cos", angles), graph.add("Sin", angles)


# By the `model_type` in config.json.
ARCHITECTURES: dict[str, type[Architecture]] = {"gpt2": Gpt2, "llama": Llama}
