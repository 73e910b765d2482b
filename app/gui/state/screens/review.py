"""Review: a sitting's takes, their checks, and one take's signals."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emgvoice.app.fitting.verdicts import in_words, overall, windows_of
from emgvoice.app.gui.state.monitor import COLUMNS
from emgvoice.app.gui.state.speech import FFT, SpeechClient
from emgvoice.app.gui.state.stored.person import Person
from emgvoice.app.gui.state.stored.sittings import Sittings, StoredSitting
from emgvoice.app.gui.workers.messages import PlayTake
from emgvoice.app.kinds import VOICE
from emgvoice.drivers.datasets.sitting import Recorded, Sitting
from emgvoice.drivers.streams.recording import in_microvolts
from emgvoice.dsp.electrodes.levels import Blocks, Levels, outline
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.spectrogram import spectrogram_db
from emgvoice.dsp.speech.frames import HOP, RATE_HZ

_CHECKED_AT_ONCE = 10  # takes in one background job
_MUSCLE_WINDOW_S = 0.1  # of the EMG's spectrogram


class TakeCheck(NamedTuple):
    """The state of the electrodes during one take."""

    is_good: bool
    words: str


class Shown(NamedTuple):
    """One take, ready to draw.

    Attributes:
        traces: The cleaned EMG as (columns, low and high, channels).
        spectra_db: (frames, bins) up to `top_hz`: of the sound, or without one of the EMG.
    """

    traces: Floats
    labels: list[str]
    seconds: float
    spectra_db: Floats
    top_hz: float
    has_sound: bool
    simulated: bool


class ReviewState:
    """Loads and checks stored takes in the background, and plays or excludes the chosen one."""

    def __init__(self, person: Person, sittings: Sittings, sound: SpeechClient) -> None:
        self._person, self._sittings, self._sound = person, sittings, sound
        self.chosen: Path | None = None
        self.number = -1
        self._checks: dict[tuple[Path, str], TakeCheck | None] = {}
        self._shown: tuple[tuple[Path, str], Shown | None] | None = None

    @property
    def sitting(self) -> StoredSitting | None:
        """The one chosen, or else the newest that has takes."""
        return self._sittings.chosen(self.chosen)

    @property
    def take(self) -> Recorded | None:
        """The chosen take of that sitting, or else its first."""
        takes = self.sitting.takes if self.sitting else {}
        return takes.get(self.number) or next(iter(takes.values()), None)

    @property
    def shown(self) -> Shown | None:
        """The chosen take's signals, or None until they have been read."""
        return self._shown[1] if self._shown else None

    def checks(self) -> dict[int, TakeCheck | None]:
        """Each take's check, by its prompt's number. None where it is not known yet."""
        if not (stored := self.sitting):
            return {}
        return {k: self._checks.get((stored.folder, t.name)) for k, t in stored.takes.items()}

    def look(self) -> None:
        """Call this while the screen shows: it reads what is wanted next."""
        jobs, stored, take = self._person.jobs, self.sitting, self.take
        if not (stored and take) or jobs.busy("review"):
            return
        folder, sitting = stored.folder, stored.sitting
        # Each is marked before it is read, so that a damaged file is reported once.
        if self._shown is None or self._shown[0] != (folder, take.name):
            key = folder, take.name
            self._shown = key, None
            work = partial(_shown, take, sitting, self._person.setup.now.mains_hz)
            jobs.run("review", work, lambda s: setattr(self, "_shown", (key, s)), slow=True)
        elif left := [t for t in stored.takes.values() if (folder, t.name) not in self._checks]:
            some = {(folder, each.name): each for each in left[:_CHECKED_AT_ONCE]}
            self._checks |= dict.fromkeys(some)
            jobs.run(
                "review",
                lambda: {key: _checked(each, sitting) for key, each in some.items()},
                self._checks.update,
                slow=True,
            )

    def toggle_excluded(self) -> None:
        """Leave the chosen take out of training, or put it back in."""
        if (stored := self.sitting) and (take := self.take):
            self._sittings.put(stored, excluded=sorted({take.name} ^ {*stored.sitting.excluded}))

    @property
    def converter(self) -> str:
        """The name of the model that this take can be heard through, or empty if there is none."""
        wanted = self.take and self.take.prompt.model
        if self._person.setup.now.way == VOICE:
            wanted = VOICE
        return next((m for m in (wanted, VOICE) if m and m in self._person.models), "")

    def hear(self, *, converted: bool) -> None:
        """Play the take as the microphone heard it, or through the `converter`."""
        if (stored := self.sitting) and (take := self.take):
            model, channels = self.converter if converted else None, stored.sitting.channels
            self._sound.send(
                PlayTake(self._person.folder, stored.folder, take.number, model, channels)
            )


def _checked(take: Recorded, sitting: Sitting) -> TakeCheck:
    emg = take.entry.open().emg.only(sitting.channels)
    statuses = [window.statuses for window in windows_of(emg)]
    if not statuses:
        return TakeCheck(False, "Too short")
    faults = in_words(list(sitting.sites) or emg.layout.labels, overall(statuses))
    return TakeCheck(not faults, faults or "Good")


def _shown(take: Recorded, sitting: Sitting, mains_hz: float) -> Shown:
    whole, _, audio = take.entry.open()
    emg = in_microvolts(whole.only(sitting.channels)).signal()
    rate_hz, channels = emg.layout.known_rate_hz(), emg.layout.channels
    cleaned = Levels(rate_hz, channels, mains_hz)(emg.samples)[0]
    traces = outline(Blocks(emg.seconds / COLUMNS, rate_hz, channels)(cleaned))
    if audio:
        spectra, top_hz = spectrogram_db(audio()[:, None], FFT, HOP), RATE_HZ / 2
    else:
        size, scale = round(_MUSCLE_WINDOW_S * rate_hz), 4 * np.nanmax(np.abs(cleaned)) + 1e-9
        spectra, top_hz = spectrogram_db(cleaned / scale, size, max(size // 8, 1)), rate_hz / 2
    labels = list(emg.layout.labels)
    return Shown(traces, labels, emg.seconds, spectra, top_hz, bool(audio), emg.layout.simulated)
