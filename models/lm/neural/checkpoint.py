"""Reads the settings and weights in a Hugging Face folder."""

import json
from pathlib import Path
from typing import Any

import ml_dtypes  # noqa: F401  # teaches numpy the bfloat16 that weights are stored in
import numpy as np
from safetensors import safe_open

from emgvoice.dsp.kernel import Floats, Ints


class Checkpoint:
    """A model's `config.json` and `model.safetensors`. No weights are held in memory.

    Tensors are named without the "transformer." or "model." that some files put first.
    """

    def __init__(self, folder: Path) -> None:
        self.settings: dict[str, Any] = json.loads((folder / "config.json").read_bytes())
        self._path = folder / "model.safetensors"
        self._file = self._open()
        stored = self._file.keys()
        self._names = {n.removeprefix("transformer.").removeprefix("model."): n for n in stored}

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def shape(self, name: str) -> list[int]:
        """A tensor's shape, without reading it."""
        return list(self._file.get_slice(self._names[name]).get_shape())

    def tensor(self, name: str, rows: slice = slice(None)) -> Floats:
        """A tensor or some of its rows, as float32."""
        start, stop, _ = rows.indices(self.shape(name)[0])
        # The pages that are read stay resident until the file is closed, so it is opened anew.
        with self._open() as file:
            return np.asarray(file.get_slice(self._names[name])[start:stop], np.float32)

    def rows(self, name: str, numbers: Ints) -> Floats:
        """Rows of an embedding table, as (numbers, width) float32."""
        table = self._file.get_slice(self._names[name])
        return np.concatenate([table[k : k + 1] for k in numbers.tolist()]).astype(np.float32)

    def _open(self) -> Any:
        return safe_open(self._path, "numpy")
