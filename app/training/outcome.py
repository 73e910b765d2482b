"""What a training tells of the model that it made."""

from dataclasses import dataclass

from emgvoice.dsp.messages import Message


@dataclass(frozen=True)
class ClosedSetTrial:
    """How many takes held aside would have been spoken rightly or wrongly, offered, or missed."""

    right: int = 0
    wrong: int = 0
    offered: int = 0
    missed: int = 0
    # How many of them all had the right best guess.
    guessed: int = 0

    @property
    def takes(self) -> int:
        """How many were tried in all."""
        return self.right + self.wrong + self.offered + self.missed

    @property
    def is_unsafe(self) -> bool:
        """Whether over 5 % are spoken wrongly."""
        return self.wrong > 0.05 * self.takes

    @property
    def is_reliable(self) -> bool:
        """Whether it is safe, a third are spoken rightly, and 70 % spoken rightly or offered."""
        is_heard = self.right >= self.takes / 3 and self.right + self.offered >= 0.7 * self.takes
        return is_heard and self.takes > 0 and not self.is_unsafe


@dataclass(frozen=True)
class SentenceTrial:
    """The word error rate on takes held aside, with a vocabulary of so many entries."""

    takes: int
    entries: int
    wer: float


@dataclass(frozen=True)
class VoiceTrial:
    """The DTW-MCD on takes held aside, of the voice and of the mean frame."""

    takes: int
    mcd_db: float
    mean_frame_mcd_db: float


Trial = ClosedSetTrial | SentenceTrial | VoiceTrial


@dataclass(frozen=True)
class Outcome:
    """The figures of one model that has been trained and saved."""

    recipe: str
    # How many takes it has learnt from in all, and how many of them this training added.
    takes: int
    new_takes: int
    simulated: bool
    # Only for a voice: its MCD on the takes that its fitting held aside.
    held_aside_mcd_db: float | None = None
    # None if it was not asked for, or the takes were too few.
    trial: Trial | None = None
    # Of bad channels and odd takes.
    findings: tuple[Message, ...] = ()
