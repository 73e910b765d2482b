"""The public Python API. Everything else in the package may change between releases."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgvoice.app.profile import models as profiles
from emgvoice.app.profile.settings import change_settings, changed, load_settings
from emgvoice.app.profile.store import check_writable
from emgvoice.app.talk import recognisers
from emgvoice.drivers.files.hints import Hints
from emgvoice.drivers.files.takes import Selection, read_takes
from emgvoice.dsp.errors import EmgvoiceError, train_extra
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import MICROVOLTS_PER, Layout, Signal, numbered_labels
from emgvoice.dsp.speech.frames import RATE_HZ as SOUND_RATE_HZ
from emgvoice.models.recognition.model import KINDS
from emgvoice.models.voice import VoiceStream

__all__ = ["SOUND_RATE_HZ", "EmgvoiceError", "Voice", "adapt", "evaluate", "train"]

_Path = str | os.PathLike[str]
_Channels = Sequence[str | int] | None


class Voice:
    """A profile's voice, for EMG at `rate_hz` in `unit`; by default those it was trained on.

    EMG is raw (samples, channels). Sound is mono float32 at SOUND_RATE_HZ.
    """

    def __init__(
        self,
        profile: _Path,
        *,
        rate_hz: float | None = None,
        unit: str | None = None,
        channels: _Channels = None,
    ) -> None:
        self._model = profiles.load_voice(Path(profile))
        self._rate_hz = rate_hz or self._model.spec.front_end.rate_hz
        self._unit = _checked_unit(unit) or self._model.spec.source.unit
        self._chosen = _named(channels)
        self._running: tuple[Layout, VoiceStream] | None = None

    def convert(self, emg: ArrayLike) -> NDArray[np.float32]:
        """What the live voice would have said, as long as the EMG. Leaves `push` undisturbed."""
        signal = self._signal(emg)
        if not len(signal.samples):
            return np.zeros(0, np.float32)
        return self._model.convert(signal, self._chosen)[0].astype(np.float32)

    def push(self, emg: ArrayLike) -> NDArray[np.float32]:
        """Take the next samples, and return 10 ms of sound for each hop that they complete."""
        signal = self._signal(emg)
        if self._running is None:
            intake = self._model.intake(signal.layout, self._chosen)
            self._running = signal.layout, VoiceStream(self._model, intake)
        layout, stream = self._running
        if signal.layout != layout:
            raise EmgvoiceError(
                f"The EMG had {layout.channels} channels and now has {signal.layout.channels}. "
                "Call reset() before changing the source."
            )
        return stream(signal.samples)[0].astype(np.float32)

    def reset(self) -> None:
        """Forget what was pushed, as after a gap in the signal."""
        self._running = None

    def _signal(self, emg: ArrayLike) -> Signal:
        samples: Floats = np.asarray(emg, dtype=np.float64)
        if samples.ndim != 2:
            raise EmgvoiceError(f"The EMG has the shape {samples.shape}. Give (samples, channels).")
        labels = numbered_labels(samples.shape[1])
        return Signal(Layout("The EMG", labels, self._rate_hz, self._unit), samples)


def train(
    data: _Path | Iterable[_Path],
    profile: _Path,
    *,
    model: str | None = None,
    recipe: str | None = None,
    language: str | None = None,
    phrases: _Path | None = None,
    vocabulary: _Path | None = None,
    sitting: str | None = None,
    mode: str | None = None,
    split: str = "train",
    rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    channels: _Channels = None,
    mains_hz: float | None = None,
    minutes: float = 7.0,
    seed: int = 0,
    progress: bool = False,
) -> dict[str, Any]:
    """Train a model of the profile. Gives `recipe`, `takes` and `simulated`.

    A voice adds `held_aside_mcd_db`; the recognisers add `entries`.
    """
    if not minutes > 0 or mains_hz not in (None, 50, 60):
        raise EmgvoiceError("Give a positive number of minutes, and mains of 50 or 60 Hz or none.")
    model = _checked_model(profiles.implied_model(model, phrases, vocabulary) or "voice")
    folder, listed = Path(profile), _listed(phrases or vocabulary)
    check_writable(folder)
    changed(load_settings(folder), language=language)
    selection = Selection(sitting, mode, split, Hints(rate_hz, _checked_unit(unit), stream))
    takes = read_takes(_paths(data), selection, with_audio=model in ("voice", "sentences"))
    if model != "voice":
        options: dict[str, Any] = {"recipe": recipe, "language": language, "seed": seed}
        return recognisers.train(
            takes, folder, model, listed=listed, chosen=_named(channels), **options
        )
    with train_extra("Training a voice"):
        from emgvoice.models.training.trainer import train_voice
    voice = train_voice(
        takes,
        recipe_name=recipe,
        chosen=_named(channels),
        mains_hz=mains_hz,
        limit_s=60 * minutes,
        seed=seed,
        progress=progress,
    )
    profiles.save_voice(folder, voice)
    if language:
        change_settings(folder, language=language)
    return {
        "recipe": voice.spec.recipe,
        "takes": len(voice.spec.seen),
        "held_aside_mcd_db": voice.spec.held_aside_mcd_db,
        "simulated": voice.spec.simulated,
    }


def adapt(
    data: _Path | Iterable[_Path],
    profile: _Path,
    *,
    model: str | None = None,
    sitting: str | None = None,
    mode: str | None = None,
    split: str = "train",
    rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    channels: _Channels = None,
) -> dict[str, int]:
    """Refit the recognisers to a new sitting. Gives each refitted model's number of takes."""
    if model and _checked_model(model) == "voice":
        raise EmgvoiceError("Only the recognisers can be refitted. Train the voice again.")
    check_writable(Path(profile))
    selection = Selection(sitting, mode, split, Hints(rate_hz, _checked_unit(unit), stream))
    takes = read_takes(_paths(data), selection, with_audio=False)
    return recognisers.adapt(takes, Path(profile), model, _named(channels))


def evaluate(
    data: _Path | Iterable[_Path],
    profile: _Path,
    *,
    model: str | None = None,
    phrases: _Path | None = None,
    vocabulary: _Path | None = None,
    sitting: str | None = None,
    mode: str | None = None,
    split: str = "test",
    rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    channels: _Channels = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Score a model of the profile. Returns what `emgvoice evaluate --json` prints."""
    folder = Path(profile)
    model = profiles.implied_model(model, phrases, vocabulary) or profiles.usual_model(folder)
    model, listed = _checked_model(model), _listed(phrases or vocabulary)
    selection = Selection(sitting, mode, split, Hints(rate_hz, _checked_unit(unit), stream))
    if model != "voice":
        takes = read_takes(_paths(data), selection, with_audio=False)
        return recognisers.evaluate(takes, folder, model, listed, _named(channels))
    voice, takes = profiles.load_voice(folder), read_takes(_paths(data), selection)
    with train_extra("Evaluating a voice"):
        from emgvoice.models.evaluation import evaluate_voice
    return evaluate_voice(voice, takes, _named(channels), progress=progress)


def _paths(data: _Path | Iterable[_Path]) -> list[Path]:
    return [Path(data)] if isinstance(data, str | os.PathLike) else [Path(item) for item in data]


def _named(channels: _Channels) -> list[str] | None:
    return None if channels is None else [str(channel) for channel in channels]


def _checked_model(model: str) -> str:
    if model not in ("voice", *KINDS):
        raise EmgvoiceError(f"'{model}' is not a model. Use one of: voice, {', '.join(KINDS)}.")
    return model


def _listed(path: _Path | None) -> Path | None:
    return None if path is None else Path(path)


def _checked_unit(unit: str | None) -> str | None:
    if unit is not None and unit not in MICROVOLTS_PER:
        raise EmgvoiceError(f"'{unit}' is not a unit. Use {', '.join(MICROVOLTS_PER)}.")
    return unit
