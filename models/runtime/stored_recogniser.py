"""A trained recogniser as plain data, with the takes that a refit needs."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from emgvoice.dsp import limits
from emgvoice.dsp.emg import utterance
from emgvoice.dsp.emg.frontend import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import MICROVOLTS_PER, Layout
from emgvoice.models.inputs.adapter import InputAdapter, adapter_for
from emgvoice.models.inputs.spec import InputSpec, with_tuples
from emgvoice.models.inputs.takes import TakeFeatures

KINDS = ("phrases", "words", "sentences")


class StoredPart(Protocol):
    """A dataclass of arrays. Profiles hold each as `STORED_AS.field`, so neither may be renamed."""

    STORED_AS: ClassVar[str]
    __dataclass_fields__: ClassVar[dict[str, Any]]


_Part = TypeVar("_Part", bound=StoredPart)


@dataclass(frozen=True)
class RecogniserSpec:
    kind: str
    recipe: str
    # Its `band_hz` is the top of the features' bands.
    source: InputSpec
    channels: int
    rate_hz: float
    # The sittings that stand for where the electrodes are now. Earlier ones count less.
    current: tuple[str, ...]
    # Fingerprints of the takes that training saw, which evaluation leaves out.
    seen: tuple[str, ...]
    simulated: bool

    def __post_init__(self) -> None:
        source = self.source
        if not (
            self.kind in KINDS
            and source.unit in (None, *MICROVOLTS_PER)
            and min(source.uv_per_unit, source.band_hz) > 0
            and self.channels in range(1, limits.MODEL_CHANNELS + 1)
            and LOWEST_RATE_HZ <= self.rate_hz <= HIGHEST_RATE_HZ
        ):
            raise ValueError("the recogniser's settings contradict each other")

    def adapter(self, layout: Layout, chosen: Sequence[str] | None = None) -> InputAdapter:
        return adapter_for(layout, self.source, self, chosen)

    def features(self, samples_uv: Floats, rate_hz: float) -> Floats:
        return utterance.features(samples_uv, rate_hz, self.source.band_hz)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "RecogniserSpec":
        """Raises KeyError, TypeError, AttributeError or ValueError for damaged settings."""
        source: Any = InputSpec(**with_tuples(stored["source"]))
        return cls(**with_tuples(stored) | {"source": source})


@dataclass(frozen=True)
class StoredRecogniser:
    spec: RecogniserSpec
    # By `part.field`.
    arrays: Mapping[str, Floats]
    # ONNX graphs, by name.
    networks: Mapping[str, bytes]
    samples: tuple[TakeFeatures, ...]
    # A words model's own entries.
    vocabulary: tuple[str, ...] = ()

    def part(self, kind: type[_Part]) -> _Part:
        prefix = f"{kind.STORED_AS}."
        own = {k.removeprefix(prefix): v for k, v in self.arrays.items() if k.startswith(prefix)}
        return kind(**own)

    def packed(self) -> dict[str, Any]:
        """All but the spec, as plain arrays."""
        stored: dict[str, Any] = dict(self.arrays)
        labels = {
            "vocabulary": self.vocabulary,
            "takes": [(each.text, each.language, each.sitting) for each in self.samples],
            "modes": [each.mode for each in self.samples],
        }
        blobs = {f"onnx/{name}": graph for name, graph in self.networks.items()}
        for name, blob in (blobs | {"json/labels": json.dumps(labels).encode()}).items():
            stored[name] = np.frombuffer(blob, np.uint8)
        for k, sample in enumerate(self.samples):
            stored[f"features/{k}"], stored[f"waveform/{k}"] = sample.features, sample.waveform
            if len(sample.heard):
                stored[f"heard/{k}"] = sample.heard.astype(np.uint8)
        return stored

    @classmethod
    def unpacked(cls, spec: RecogniserSpec, stored: Mapping[str, Any]) -> "StoredRecogniser":
        labels = json.loads(stored["json/labels"].tobytes())
        modes = labels.get("modes", ["silent"] * len(labels["takes"]))
        samples = tuple(
            TakeFeatures(
                text,
                language,
                sitting,
                stored[f"features/{k}"],
                stored[f"waveform/{k}"],
                modes[k],
                np.asarray(stored.get(f"heard/{k}", ()), np.int64),
            )
            for k, (text, language, sitting) in enumerate(labels["takes"])
        )
        arrays = {name: array for name, array in stored.items() if "/" not in name}
        networks = {k[5:]: array.tobytes() for k, array in stored.items() if k.startswith("onnx/")}
        return cls(spec, arrays, networks, samples, tuple(labels["vocabulary"]))


def arrays_of(*parts: StoredPart) -> dict[str, Floats]:
    """The fields of dataclasses, named so that `Model.part` finds them again."""
    return {
        f"{part.STORED_AS}.{field.name}": getattr(part, field.name)
        for part in parts
        for field in fields(part)
    }
