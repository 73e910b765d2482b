"""The public Python API. Everything else in the package may change between releases."""

import logging
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgvoice.app.inference.direct_voice import open_voice
from emgvoice.app.inference.recognisers import resources_for
from emgvoice.app.kinds import KINDS, VOICE, Entries, model_names
from emgvoice.app.profile import models as profiles
from emgvoice.app.profile.bank import warn_of_lookalikes
from emgvoice.app.profile.settings import changed, load_settings
from emgvoice.app.profile.store import check_writable, read_index
from emgvoice.app.training import evaluation, shares, workflow
from emgvoice.app.training.workflow import Start, TrainingOptions
from emgvoice.drivers.datasets.takes import Selection, read_takes
from emgvoice.drivers.downloads import voices
from emgvoice.drivers.files.hints import Hints
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import MICROVOLTS_PER, Layout, Signal, numbered_labels
from emgvoice.dsp.speech.frames import RATE_HZ as SOUND_RATE_HZ
from emgvoice.models.voice.model import VoiceModel, VoiceStream

__all__ = ["SOUND_RATE_HZ", "EmgvoiceError", "Voice", "adapt", "evaluate", "train"]

_Path = str | os.PathLike[str]
_Channels = Sequence[str | int] | None


class Voice:
    """A profile's direct voice. EMG is raw (samples, channels); sound is mono float32 at 16 kHz.

    Args:
        profile: The person's folder, with a trained voice.
        rate_hz: The EMG's sampling rate; by default the one that the voice was trained on.
        unit: "uV", "mV" or "V"; by default likewise.
        channels: The columns to use, as numbers from 1; by default those that it was trained with.
        delay: "instant", "clear" or "sentence". A later one is easier to understand.

    Raises:
        EmgvoiceError: The profile has no voice, or none with that delay.
    """

    def __init__(
        self,
        profile: _Path,
        *,
        rate_hz: float | None = None,
        unit: str | None = None,
        channels: _Channels = None,
        delay: str = "instant",
    ) -> None:
        self._model = open_voice(Path(profile), delay)
        spec = self._model.spec
        self._rate_hz = rate_hz or spec.front_end.rate_hz
        self._unit = _checked_unit(unit) or spec.source.unit
        self._chosen = _named(channels)
        self._running: tuple[Layout, VoiceStream] | None = None

    def convert(self, emg: ArrayLike) -> NDArray[np.float32]:
        """What the live voice would have said. Only the delay 'sentence' changes its length."""
        signal = self._signal(emg)
        if not len(signal.samples):
            return np.zeros(0, np.float32)
        return self._model.convert(signal, self._chosen)[0].astype(np.float32)

    def push(self, emg: ArrayLike) -> NDArray[np.float32]:
        """Take the next samples, and return 10 ms of sound for each hop that they complete."""
        if not isinstance(self._model, VoiceModel):
            raise EmgvoiceError(
                "The delay 'sentence' needs whole utterances.", cure="Call convert()."
            )
        signal = self._signal(emg)
        if self._running is None:
            adapter = self._model.adapter(signal.layout, self._chosen)
            self._running = signal.layout, VoiceStream(self._model, adapter)
        layout, stream = self._running
        if signal.layout != layout:
            raise EmgvoiceError(
                "The EMG had {channels} channels and now has {other_channels}.",
                values={"channels": layout.channels, "other_channels": signal.layout.channels},
                cure="Call reset() before changing the source.",
            )
        return stream(signal.samples)[0].astype(np.float32)

    def reset(self) -> None:
        """Forget what was pushed, as after a gap in the signal."""
        self._running = None

    def _signal(self, emg: ArrayLike) -> Signal:
        samples: Floats = np.asarray(emg, dtype=np.float64)
        if samples.ndim != 2:
            raise EmgvoiceError(
                "The EMG has the shape {shape}.",
                values={"shape": samples.shape},
                cure="Give (samples, channels).",
            )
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
    minutes: float | None = None,
    voice: str | None = None,
    pitch: float | None = None,
    seed: int = 0,
    progress: bool = False,
) -> dict[str, Any]:
    """Train one model afresh into a profile, which is made if there is none.

    Args:
        data: Recordings, manifests or corpus folders.
        profile: The person's folder. Its other models stay.
        model: "voice", "phrases", "words" or "sentences". By default the one that a list is for,
            or else the voice.
        recipe: One of that model's; by default its first.
        language: "en" or "es", saved as the profile's.
        phrases: A file of one phrase a line, saved as the profile's bank.
        vocabulary: A file of one word a line, saved as the vocabulary of sentences.
        sitting: Only the takes of this sitting.
        mode: Only "audible", "whispered" or "silent" takes.
        split: "train", "dev", "test" or "all", in a corpus that has splits.
        rate_hz: For files that state no rate.
        unit: "uV", "mV" or "V", for files that state none.
        stream: Which stream of an XDF or EDF file.
        channels: Labels, or numbers from 1. The model remembers them.
        mains_hz: 50 or 60, to filter hum out of a voice's input.
        minutes: The time limit of a voice's fitting.
        voice: The synthetic voice, which also gives silent takes their sound.
        pitch: Its pitch, from -6 to 6 semitones.
        seed: Of the training's random choices.
        progress: Whether to draw progress bars on standard error.

    Returns:
        `recipe`, `takes` and `simulated`; for a voice `held_aside_mcd_db`, and else `entries`.
    """
    if not (minutes is None or minutes > 0) or mains_hz not in (None, 50, 60):
        raise EmgvoiceError("Give a positive number of minutes, and mains of 50 or 60 Hz or none.")
    model = _checked_model(profiles.implied_model(model, phrases, vocabulary) or VOICE)
    folder, listed = Path(profile), _listed(phrases or vocabulary)
    check_writable(folder)
    changes = {"language": language, "voice": voice and voices.checked(voice), "pitch": pitch}
    changed(load_settings(folder), **changes)  # fail before the takes are read
    selection = Selection(sitting, mode, split, Hints(rate_hz, _checked_unit(unit), stream))
    takes = read_takes(_paths(data), selection, with_audio=shares.uses_audio(model))
    options = TrainingOptions(
        chosen=_named(channels),
        recipe=recipe,
        seed=seed,
        mains_hz=mains_hz,
        minutes=minutes,
        settings=changes,
        listed=listed,
        progress_bars=progress,
    )
    outcome = workflow.train(folder, {model: takes}, options)[model]
    result = {"recipe": outcome.recipe, "takes": outcome.takes, "simulated": outcome.simulated}
    if model == VOICE:
        return result | {"held_aside_mcd_db": outcome.held_aside_mcd_db}
    resources = resources_for(folder, profiles.load_recogniser(folder, model), rescoring=False)
    if KINDS[model].entries is not Entries.VOCABULARY:
        warn_of_lookalikes(resources.entries, resources.language)
    return result | {"entries": len(resources.entries)}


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
    """Refit the profile's models to a new sitting. Gives each one's number of new takes.

    `model` names one alone. The other arguments choose the takes, as those of `train` do.
    """
    folder = Path(profile)
    check_writable(folder)
    present = [name for name in read_index(folder)["models"] if name in model_names()]
    kinds = [_checked_model(model)] if model else present
    selection = Selection(sitting, mode, split, Hints(rate_hz, _checked_unit(unit), stream))
    takes = read_takes(_paths(data), selection, with_audio=any(map(shares.uses_audio, kinds)))
    bars = logging.getLogger("emgvoice").isEnabledFor(logging.INFO)
    options = TrainingOptions(Start.PRESENT_MODEL, _named(channels), progress_bars=bars)
    outcomes = workflow.train(folder, shares.by_text(folder, kinds, takes), options)
    return {name: outcome.new_takes for name, outcome in outcomes.items()}


def evaluate(
    data: _Path | Iterable[_Path],
    profile: _Path,
    *,
    model: str | None = None,
    phrases: _Path | None = None,
    vocabulary: _Path | None = None,
    delay: str | None = None,
    listener: str = "whisper-base",
    sitting: str | None = None,
    mode: str | None = None,
    split: str = "test",
    rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    channels: _Channels = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Score a model of the profile. Returns what `emgvoice evaluate --json` prints.

    Takes that training saw are left out. `phrases` or `vocabulary` replaces the profile's list.
    A voice is scored at `delay`, and transcribed by `listener`: "whisper-base", "wav2vec2", a
    model's folder or "none". The other arguments choose the takes, as those of `train` do.
    """
    folder = Path(profile)
    model = profiles.implied_model(model, phrases, vocabulary, delay)
    model = model or profiles.usual_model(folder)
    model, listed = _checked_model(model), _listed(phrases or vocabulary)
    selection = Selection(sitting, mode, split, Hints(rate_hz, _checked_unit(unit), stream))
    if model != VOICE:
        takes = read_takes(_paths(data), selection, with_audio=False)
        return evaluation.score_recogniser(folder, model, takes, _named(channels), listed)
    profiles.load_voice(folder)  # fail before the takes are read
    takes, chosen = read_takes(_paths(data), selection), _named(channels)
    return evaluation.score_voice(
        folder, takes, chosen, delay=delay, listener=listener, progress=progress
    )


def _paths(data: _Path | Iterable[_Path]) -> list[Path]:
    return [Path(data)] if isinstance(data, str | os.PathLike) else [Path(item) for item in data]


def _named(channels: _Channels) -> list[str] | None:
    return None if channels is None else [str(channel) for channel in channels]


def _checked_model(model: str) -> str:
    if model not in model_names():
        raise EmgvoiceError(
            "'{model}' is not a model.",
            values={"model": model, "names": ", ".join(model_names())},
            cure="Use one of: {names}.",
        )
    return model


def _listed(path: _Path | None) -> Path | None:
    return None if path is None else Path(path)


def _checked_unit(unit: str | None) -> str | None:
    if unit is not None and unit not in MICROVOLTS_PER:
        raise EmgvoiceError(
            "'{unit}' is not a unit.",
            values={"unit": unit, "names": ", ".join(MICROVOLTS_PER)},
            cure="Use {names}.",
        )
    return unit
