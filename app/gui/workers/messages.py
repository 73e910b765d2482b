"""What the window and its processes tell each other."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from emgvoice.app.live.request import Request
from emgvoice.app.profile.settings import Settings
from emgvoice.dsp.kernel import Floats

SIMULATED, RECORDING, STREAM = "simulated", "recording", "stream"


class Source(NamedTuple):
    """`kind` is an amplifier's name, one of the three above, or empty for none.

    An amplifier's `options` are those of `emgvoice stream`, by flag. The others have a `name`.
    """

    kind: str = ""
    options: tuple[tuple[str, str], ...] = ()


class Mouth(NamedTuple):
    """To the simulated speaker: a text, or with no language a gesture of the exercise."""

    text: str
    language: str = ""


class Trouble(NamedTuple):
    """From a source: why it is not sending. Empty once it is."""

    text: str


class Impedance(NamedTuple):
    label: str
    ohms: float


@dataclass(frozen=True)
class DesiredSpeechState:
    """To speech: how things should be. A new `revision` starts the engine afresh."""

    request: Request | None = None
    muted: bool = False
    speaker: str | None = None
    settings: Settings = field(default_factory=Settings)
    revision: int = 0


class Do(NamedTuple):
    """To speech: call this method of its service."""

    method: str
    arguments: tuple[object, ...] = ()


@dataclass(frozen=True)
class SpeechReport:
    """From speech: how things are."""

    # How many wishes it has been sent.
    wishes: int = 0
    state: str = "Stopped"
    error: str = ""
    # Whether it ran to the end of its time.
    ended: bool = False
    said: str = ""
    spelt: str = ""
    offers: tuple[str, ...] = ()
    # Whether the last utterance was not understood, and how many have been spoken.
    missed: bool = False
    spoken: int = 0
    advice: str = ""
    seconds: float = 0.0
    # Whether typed text or a take is playing.
    playing: bool = False
    alarm: bool = False
    delay_ms: float | None = None
    underruns: int = 0
    dropped_samples: int = 0
    speakers: tuple[str, ...] = ()
    microphones: tuple[str, ...] = ()


class Sound(NamedTuple):
    """From speech, for the spectrogram."""

    samples: Floats


class Take(NamedTuple):
    profile: Path
    sitting: Path
    prompt: int


class Progress(NamedTuple):
    share: float
    doing: str


class Result(NamedTuple):
    """From training, once a model is saved."""

    model: str
    words: str
