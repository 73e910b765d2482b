"""A trained recogniser as plain data, with the takes that a refit needs."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from emgvoice.dsp import limits
from emgvoice.dsp.emg import utterance
from emgvoice.dsp.emg.frontend import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_, Message
from emgvoice.dsp.signals import MICROVOLTS_PER, Layout
from emgvoice.models.inputs.adapter import InputAdapter, adapter_for
from emgvoice.models.inputs.spec import InputSpec
from emgvoice.models.inputs.takes import TakeFeatures

# What a model has if it names no features.
FORMAT_1_FEATURES = "utterance-bands"
COVARIANCE_FEATURES = "utterance-covariance"
# From (samples in µV, their rate, the top of the band) to features. Stored models depend on what
# each computes, so add a set rather than change one.
FEATURE_SETS: dict[str, Callable[[Floats, float, float], Floats]] = {
    FORMAT_1_FEATURES: utterance.features,
    COVARIANCE_FEATURES: utterance.with_covariance,
}


class StoredPart(Protocol):
    """A dataclass of arrays. Profiles hold each as `STORED_AS.field`, so neither may be renamed."""

    STORED_AS: ClassVar[str]
    __dataclass_fields__: ClassVar[dict[str, Any]]


_Part = TypeVar("_Part", bound=StoredPart)


@dataclass(frozen=True)
class RecogniserSpec:
    """What `profile.json` says of a recogniser: its kind and recipe, and what it learnt from."""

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
            source.unit in (None, *MICROVOLTS_PER)
            and min(source.uv_per_unit, source.band_hz) > 0
            and self.channels in range(1, limits.MODEL_CHANNELS + 1)
            and LOWEST_RATE_HZ <= self.rate_hz <= HIGHEST_RATE_HZ
        ):
            raise ValueError("the recogniser's settings contradict each other")

    def adapter(self, layout: Layout, chosen: Sequence[str] | None = None) -> InputAdapter:
        """What turns a source of that layout into this recogniser's channels, in µV."""
        return adapter_for(layout, self.source, self, chosen)


@dataclass(frozen=True)
class StoredRecogniser:
    """All that a profile holds of one recogniser. It runs nothing: a `Recogniser` does."""

    spec: RecogniserSpec
    # Its key in FEATURE_SETS.
    features: str
    # Of its `StoredPart`s, by `part.field`.
    arrays: Mapping[str, Floats] = field(default_factory=dict)
    # ONNX graphs, by name.
    networks: Mapping[str, bytes] = field(default_factory=dict)
    takes: tuple[TakeFeatures, ...] = ()
    # The entries that it was trained on, if it knows no others.
    vocabulary: tuple[str, ...] = ()
    # The keys of the confirmed takes that it has learnt from. The profile holds those, not it.
    confirmed: tuple[str, ...] = ()
    # What its training has to tell. They are not stored.
    findings: tuple[Message, ...] = ()

    def extract(self, samples_uv: Floats, rate_hz: float, *, is_whole: bool = True) -> Floats:
        """From (samples, channels) to this model's features: (frames, channels, kinds).

        A window of a running signal is not whole: its ends cannot ring.
        """
        samples_uv = utterance.repaired(samples_uv, rate_hz, is_whole=is_whole)
        return FEATURE_SETS[self.features](samples_uv, rate_hz, self.spec.source.band_hz)

    def part(self, kind: type[_Part]) -> _Part:
        """Build that dataclass from its stored arrays. Raises TypeError if one is missing."""
        return kind(**self._arrays_of(kind))

    def has(self, kind: type[StoredPart]) -> bool:
        """Whether it was stored with a part of that kind."""
        return bool(self._arrays_of(kind))

    def numbers(self, default: _Part) -> _Part:
        """A part that holds single numbers, or `default` for a model stored without it."""
        own = {name: float(value) for name, value in self._arrays_of(type(default)).items()}
        if not all(map(math.isfinite, own.values())):
            raise ValueError(f"its {default.STORED_AS} is not a number")
        return type(default)(**own) if own else default

    def with_parts(self, *parts: StoredPart) -> "StoredRecogniser":
        """A copy that also holds these, in place of any of their kind."""
        added = {
            f"{part.STORED_AS}.{each.name}": np.asarray(getattr(part, each.name))
            for part in parts
            for each in fields(part)
        }
        return replace(self, arrays={**self.arrays, **added})

    def without(self, kind: type[StoredPart]) -> "StoredRecogniser":
        """A copy that holds no part of that kind."""
        kept = {k: v for k, v in self.arrays.items() if not k.startswith(f"{kind.STORED_AS}.")}
        return replace(self, arrays=kept)

    def with_findings(self, findings: Iterable[Message]) -> "StoredRecogniser":
        """A copy that also tells these."""
        return replace(self, findings=(*self.findings, *findings))

    def with_takes(self, takes: Iterable[TakeFeatures]) -> "StoredRecogniser":
        """A copy that holds these after its own, to be trained on."""
        return replace(self, takes=(*self.takes, *takes))

    def packed(self) -> dict[str, Any]:
        """All but the spec, as plain arrays."""
        stored: dict[str, Any] = dict(self.arrays)
        labels = {
            "features": self.features,
            "vocabulary": self.vocabulary,
            "confirmed": self.confirmed,
            "takes": [(each.text, each.language, each.sitting) for each in self.takes],
            "modes": [each.mode for each in self.takes],
        }
        blobs = {f"onnx/{name}": graph for name, graph in self.networks.items()}
        for name, blob in (blobs | {"json/labels": json.dumps(labels).encode()}).items():
            stored[name] = np.frombuffer(blob, np.uint8)
        for k, take in enumerate(self.takes):
            stored[f"features/{k}"], stored[f"waveform/{k}"] = take.features, take.waveform
            if len(take.heard):
                stored[f"heard/{k}"] = take.heard.astype(np.uint8)
        return stored

    @classmethod
    def unpacked(cls, spec: RecogniserSpec, stored: Mapping[str, Any]) -> "StoredRecogniser":
        """The reverse of `packed`. Damage raises LookupError, TypeError or ValueError."""
        labels = json.loads(stored["json/labels"].tobytes())
        if (features := labels.get("features", FORMAT_1_FEATURES)) not in FEATURE_SETS:
            raise EmgvoiceError(
                N_("The profile's {kind} model reads features that this emgvoice does not know."),
                values={"kind": spec.kind},
                cure=N_("Upgrade emgvoice."),
            )
        modes = labels.get("modes", ["silent"] * len(labels["takes"]))
        takes = tuple(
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
        vocabulary, confirmed = tuple(labels["vocabulary"]), tuple(labels.get("confirmed", ()))
        return cls(spec, features, arrays, networks, takes, vocabulary, confirmed)

    def _arrays_of(self, kind: type[StoredPart]) -> dict[str, Floats]:
        prefix = f"{kind.STORED_AS}."
        return {k.removeprefix(prefix): v for k, v in self.arrays.items() if k.startswith(prefix)}
