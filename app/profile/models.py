"""A profile's voice and recognisers."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from emgvoice.app.profile import store
from emgvoice.dsp.emg.frontend import FrontEnd
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.runtime.stored_recogniser import KINDS, RecogniserSpec, StoredRecogniser
from emgvoice.models.voice.model import VoiceModel
from emgvoice.models.voice.network import Network
from emgvoice.models.voice.spec import VoiceSpec


def recognisers(folder: Path) -> list[str]:
    return [kind for kind in KINDS if kind in store.read_index(folder)["models"]]


def only_recogniser(folder: Path) -> str:
    kinds = recognisers(folder)
    if len(kinds) > 1:
        raise EmgvoiceError(
            f"The profile {folder} has {' and '.join(kinds)}. Choose one with --model."
        )
    if not kinds:
        raise EmgvoiceError(
            f"The profile {folder} recognises nothing yet. Run 'emgvoice train --model phrases'."
        )
    return kinds[0]


def implied_model(
    model: str | None, phrases: object, vocabulary: object, delay: str | None = None
) -> str | None:
    """The model that is named, or that a list or a delay is for."""
    if phrases and vocabulary:
        raise EmgvoiceError(f"Give either {phrases} as phrases or {vocabulary} as a vocabulary.")
    kind = model or ("phrases" if phrases else "sentences" if vocabulary else None)
    if kind == "voice" and (phrases or vocabulary):
        raise EmgvoiceError(
            f"A voice has no use for the list in {phrases or vocabulary}. Add --model "
            f"{'phrases' if phrases else 'sentences'}."
        )
    if delay and kind not in (None, "voice"):
        raise EmgvoiceError(f"A delay is for the direct voice, not for {kind}. Leave out --delay.")
    return "voice" if delay else kind


def usual_model(folder: Path) -> str:
    """The voice, or without one the only recogniser."""
    if "voice" in store.read_index(folder)["models"] or not recognisers(folder):
        return "voice"
    return only_recogniser(folder)


def load_voice(folder: Path, *, whole: bool = False) -> VoiceModel:
    """Unless `whole`, only what the delay 'instant' needs."""
    stored = _stored(folder, "voice")
    with store.damage_in(folder / store.INDEX):
        spec, name = VoiceSpec.from_json(stored["settings"]), stored["network"]
        width = FrontEnd(spec.front_end).width
    graph = store.read_file(folder, name)
    network = Network(graph, str(folder / name))
    store.check_content(folder, name, graph, network.width == width)
    arrays = store.read_arrays(folder, stored["arrays"], "voice") if "arrays" in stored else {}
    if not (whole and "more" in stored):
        return VoiceModel(spec, network, arrays)
    more: dict[str, dict[str, Any]] = {"graphs": {}, "sentences": {}, "memory": {}}
    with store.damage_in(folder / store.INDEX):
        for key, array in store.read_arrays(folder, stored["more"], "voice").items():
            part, _, own = key.partition(":")
            more[part][own] = array
        graphs, sentences = {key: each.tobytes() for key, each in more["graphs"].items()}, None
        if more["sentences"]:
            settings = RecogniserSpec.from_json(stored["sentences"])
            sentences = StoredRecogniser.unpacked(settings, more["sentences"])
    return VoiceModel(spec, network, arrays, graphs, sentences, more["memory"])


def save_voice(folder: Path, model: VoiceModel) -> None:
    """Make the profile, or replace its voice and keep all else."""
    with store.changing(folder) as index:
        name = store.write_file(folder, "voice", ".onnx", model.network.graph)
        stored = {"network": name, "settings": model.spec.to_json()}
        if model.arrays:
            stored["arrays"] = store.write_arrays(folder, "voice", model.arrays)
        parts: dict[str, Mapping[str, Any]] = {
            "graphs": {key: np.frombuffer(each, np.uint8) for key, each in model.graphs.items()},
            "memory": model.memory,
        }
        if model.sentences:
            stored["sentences"] = model.sentences.spec.to_json()
            parts["sentences"] = model.sentences.packed()
        if more := {f"{part}:{k}": v for part, own in parts.items() for k, v in own.items()}:
            stored["more"] = store.write_arrays(folder, "voice", more)
        _replace(index, "voice", stored)


def load_model(folder: Path, kind: str) -> StoredRecogniser:
    stored = _stored(folder, kind)
    with store.damage_in(folder / store.INDEX):
        spec, name = RecogniserSpec.from_json(stored["settings"]), stored["arrays"]
        if spec.kind != kind:
            raise ValueError(f"its {kind} are {spec.kind}")
    arrays = store.read_arrays(folder, name, kind)
    with store.damage_in(folder / name):
        return StoredRecogniser.unpacked(spec, arrays)


def save_model(folder: Path, model: StoredRecogniser) -> None:
    with store.changing(folder) as index:
        name = store.write_arrays(folder, model.spec.kind, model.packed())
        _replace(index, model.spec.kind, {"arrays": name, "settings": model.spec.to_json()})


def restore_previous(folder: Path, kind: str) -> None:
    """The two change places, so doing it again undoes it."""
    with store.changing(folder) as index, store.damage_in(folder / store.INDEX):
        _replace(index, kind, index["previous"][kind])


def _replace(index: dict[str, Any], kind: str, stored: dict[str, Any]) -> None:
    if kind in index["models"]:
        index.setdefault("previous", {})[kind] = index["models"][kind]
    index["models"][kind] = stored


def _stored(folder: Path, kind: str) -> Any:
    models = store.read_index(folder)["models"]
    if kind not in models:
        others = f", or choose --model {' or '.join(models)}" if models else ""
        raise EmgvoiceError(
            f"The profile {folder} has no {kind} yet. Run 'emgvoice train --model {kind}'{others}."
        )
    return models[kind]
