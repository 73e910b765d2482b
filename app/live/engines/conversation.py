"""What follows from each utterance: it is said, offered, spelt, or let pass."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from emgvoice.drivers.system import sleep
from emgvoice.dsp.kernel import Floats
from emgvoice.models.decoding import spelling
from emgvoice.models.recognisers.endpointer import RecognisedUtterance

# After this long, a key pressed by chance must not say something from before.
OFFERED_FOR_S = 20.0
_MOST_CONFIRMED = 200  # utterances held in memory to learn from


@dataclass(frozen=True)
class Offer:
    """The candidates for an unsure utterance, with its EMG as (samples, channels) in µV.

    It expires at `until`, on the clock of `sleep.elapsed_s`.
    """

    texts: tuple[str, ...]
    samples_uv: Floats
    until: float


class EventKind(Enum):
    """What came of an utterance."""

    SAID = auto()
    OFFERED = auto()
    SPELT = auto()
    MISSED = auto()


class Event(NamedTuple):
    """One outcome, with the text that was said or spelt, or the texts on offer."""

    kind: EventKind
    texts: tuple[str, ...] = ()


class Conversation:
    """Acts on recognition results, and tells `report` of each outcome.

    One thread calls its methods; any may read `said`, `spelt`, `offers` and `unsure`.
    """

    def __init__(
        self,
        say: Callable[[str], None],
        speller: spelling.Speller | None = None,
        *,
        learning: bool = False,
    ) -> None:
        self._say, self._speller, self._learning = say, speller, learning
        self._offer: Offer | None = None
        self.report: Callable[[Event], None] = lambda _: None
        self.said = self.spelt = ""
        # How many utterances were missed or only offered.
        self.unsure = 0
        # Text and EMG of the offers that were taken up, if the person allows learning.
        self.confirmed: list[tuple[str, Floats]] = []

    @property
    def offers(self) -> tuple[str, ...]:
        """The texts that the person can choose from now. Empty once they have expired."""
        offer = self._offer
        return offer.texts if offer and sleep.elapsed_s() < offer.until else ()

    def hear(self, heard: RecognisedUtterance) -> None:
        """Spell a letter, say a sure result, offer an unsure one's candidates, or report a miss."""
        result = heard.result
        is_letter = spelling.letter(result.guess) and result.confidence > spelling.LETTER_ABOVE
        if self._speller and is_letter:
            self._offer = None
            self._speller.add(result.entries, result.posteriors)
            self._show(self._speller)
        elif not (result.text or result.offers):
            # An offer stands: reaching for a key moves the face too.
            self.unsure += 1
            self.report(Event(EventKind.MISSED))
        elif result.text:
            self._offer = None
            self._act(result.text)
        else:
            self.unsure += 1
            self._offer = Offer(result.offers, heard.samples_uv, sleep.elapsed_s() + OFFERED_FOR_S)
            self.report(Event(EventKind.OFFERED, result.offers))

    def choose(self, text: str) -> None:
        """Take up an offer. One that no longer stands is ignored."""
        if self._offer and text in self.offers:
            if self._learning and len(self.confirmed) < _MOST_CONFIRMED:
                self.confirmed.append((text, self._offer.samples_uv))
            self._offer = None
            self._act(text)

    def _act(self, text: str) -> None:
        if self._speller and spelling.letter(text):
            self._speller.add([text], np.ones(1))
            self._show(self._speller)
            return
        if self._speller and spelling.command(text):
            text = self._speller.obey(spelling.command(text))
            self._show(self._speller)
        if text:
            self._say(text)
            self.said = text
            self.report(Event(EventKind.SAID, (text,)))

    def _show(self, speller: spelling.Speller) -> None:
        letters, text = speller.letters, speller.text
        self.spelt = text if text == letters else f"{text} ({letters})"
        if self.spelt:
            self.report(Event(EventKind.SPELT, (self.spelt,)))
