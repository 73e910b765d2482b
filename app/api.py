"""The public Python API. Everything else in the package may change between releases."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgvoice.app import profile as profiles
from emgvoice.drivers.files.hints import Hints
from emgvoice.drivers.files.takes import Selection, read_takes
from emgvoice.dsp.errors import EmgvoiceError, train_extra
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import MICROVOLTS_PER, Layout, Signal, numbered_labels
from emgvoice.dsp.speech.frames import RATE_HZ as SOUND_RATE_HZ
from emgvoice.models.voice import VoiceStream

__all__ = ["SOUND_RATE_HZ", "EmgvoiceError", "Voice", "evaluate", "train"]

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
    recipe: str | None = None,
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
    """Train the profile's voice. Gives `recipe`, `takes`, `held_aside_mcd_db`, `simulated`."""
    if not minutes > 0 or mains_hz not in (None, 50, 60):
        raise EmgvoiceError("Give a positive number of minutes, and mains of 50 or 60 Hz or none.")
    profiles.check_writable(Path(profile))
    hints = Hints(rate_hz, _checked_unit(unit), stream)
    takes = read_takes(_paths(data), Selection(sitting, mode, split, hints))
    with train_extra("Training a voice"):
        from emgvoice.models.training.trainer import train_voice
    model = train_voice(
        takes,
        recipe_name=recipe,
        chosen=_named(channels),
        mains_hz=mains_hz,
        limit_s=60 * minutes,
        seed=seed,
        progress=progress,
    )
    profiles.save_voice(Path(profile), model)
    return {
        "recipe": model.spec.recipe,
        "takes": len(model.spec.seen),
        "held_aside_mcd_db": model.spec.held_aside_mcd_db,
        "simulated": model.spec.simulated,
    }


def evaluate(
    data: _Path | Iterable[_Path],
    profile: _Path,
    *,
    sitting: str | None = None,
    mode: str | None = None,
    split: str = "test",
    rate_hz: float | None = None,
    unit: str | None = None,
    stream: str | None = None,
    channels: _Channels = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Score the profile's voice. Returns what `emgvoice evaluate --json` prints."""
    model = profiles.load_voice(Path(profile))
    hints = Hints(rate_hz, _checked_unit(unit), stream)
    takes = read_takes(_paths(data), Selection(sitting, mode, split, hints))
    with train_extra("Evaluating a voice"):
        from emgvoice.models.evaluation import evaluate_voice
    return evaluate_voice(model, takes, _named(channels), progress=progress)


def _paths(data: _Path | Iterable[_Path]) -> list[Path]:
    return [Path(data)] if isinstance(data, str | os.PathLike) else [Path(item) for item in data]


def _named(channels: _Channels) -> list[str] | None:
    return None if channels is None else [str(channel) for channel in channels]


def _checked_unit(unit: str | None) -> str | None:
    if unit is not None and unit not in MICROVOLTS_PER:
        raise EmgvoiceError(f"'{unit}' is not a unit. Use {', '.join(MICROVOLTS_PER)}.")
    return unit
