"""What follows from each utterance: it is said, offered, drafted, spelt, or let pass."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from emgvoice.drivers.system import sleep
from emgvoice.dsp.kernel import Floats
from emgvoice.models.decoding import spelling
from emgvoice.models.decoding.drafts.draft import Draft
from emgvoice.models.decoding.result import OFFER_ABOVE
from emgvoice.models.recognisers.endpointer import RecognisedUtterance

# After this long, a key pressed by chance must not say something from before.
OFFERED_FOR_S = 20.0
DRAFTED_FOR_S = 90.0  # likewise, since a draft was last touched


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
    DRAFTED = auto()
    # The words so far, during the mouthing.
    HEARING = auto()
    SPELT = auto()
    MISSED = auto()


class Event(NamedTuple):
    """One outcome, with the text that was said or spelt, or the texts on offer."""

    kind: EventKind
    texts: tuple[str, ...] = ()
    draft: Draft | None = None


class Conversation:
    """Acts on recognition results, and tells `report` of each outcome.

    One thread calls its methods; any may read `said`, `spelt`, `offers`, `draft` and `unsure`.

    Attributes:
        drafting: Whether someone is there to mend drafts. A sentence that is no sure phrase of the
            bank then always waits for them. Otherwise a sure one is said, and others are offered.
        on_said: Is told each text that is said.
        on_confirmed: Is told each that the person has chosen or confirmed, with its EMG in µV.
    """

    def __init__(self, say: Callable[[str], None], speller: spelling.Speller | None = None) -> None:
        self._say, self._speller, self.drafting = say, speller, False
        self._offer: Offer | None = None
        self._draft: Draft | None = None
        self._draft_until, self._is_mending = 0.0, False
        # The place of the draft whose word the next utterance repeats.
        self.repeating: int | None = None
        self.on_said: Callable[[str], None] = lambda text: None
        self.on_confirmed: Callable[[str, Floats], None] = lambda text, samples_uv: None
        self.report: Callable[[Event], None] = lambda _: None
        self.said = self.spelt = ""
        # How many utterances were missed, or only offered or drafted.
        self.unsure = 0

    @property
    def offers(self) -> tuple[str, ...]:
        """The texts that the person can choose from now. Empty once they have expired."""
        offer = self._offer
        return offer.texts if offer and sleep.elapsed_s() < offer.until else ()

    @property
    def draft(self) -> Draft | None:
        """The sentence that waits to be mended and said, unless it has expired."""
        return self._draft if sleep.elapsed_s() < self._draft_until else None

    def hear(self, heard: RecognisedUtterance) -> None:
        """Spell a letter, say a sure result, draft or offer an unsure one, or report a miss."""
        result, offers = heard.result, heard.result.offers
        if result.draft and not result.is_phrase:
            if self.drafting:
                self._drafted(result.draft())
                return
            confidences = () if result.text or offers else result.draft().confidences
            if confidences and np.mean(confidences) >= OFFER_ABOVE:
                offers = result.entries
        is_letter = spelling.letter(result.guess) and result.confidence > spelling.LETTER_ABOVE
        if self._speller and is_letter:
            self._offer = None
            self._speller.add(result.entries, result.posteriors)
            self._show(self._speller)
        elif not (result.text or offers):
            # An offer stands: reaching for a key moves the face too.
            self.unsure += 1
            self.report(Event(EventKind.MISSED))
        elif result.text:
            self._offer = None
            self._act(result.text)
        else:
            self.unsure += 1
            self._offer = Offer(offers, heard.samples_uv, sleep.elapsed_s() + OFFERED_FOR_S)
            self.report(Event(EventKind.OFFERED, offers))

    def choose(self, text: str) -> None:
        """Take up an offer. One that no longer stands is ignored."""
        if self._offer and text in self.offers:
            samples_uv, self._offer = self._offer.samples_uv, None
            self._act(text, samples_uv)

    def mend(self, draft: Draft | None) -> None:
        """Put a draft that the person has touched in the place of the present one, or drop that."""
        self._is_mending, self.repeating = draft is not None, None
        self._keep(draft)

    def confirm(self, draft: Draft) -> None:
        """Say the draft, if it is still the present one: the person has seen no other."""
        if draft is self.draft and draft.words:
            self.mend(None)
            self._act(draft.text, draft.mouthing.samples_uv)

    def _drafted(self, draft: Draft) -> None:
        # One that is being mended stands: reaching for a key moves the face too.
        if self.draft and self._is_mending:
            return
        self.unsure += 1
        if draft.words:
            self._is_mending, self.repeating = False, None
            self._keep(draft)
        else:
            self.report(Event(EventKind.MISSED))

    def _keep(self, draft: Draft | None) -> None:
        before, self._draft = self.draft, draft
        self._draft_until = sleep.elapsed_s() + DRAFTED_FOR_S
        if draft and draft is not before:
            self.report(Event(EventKind.DRAFTED, draft.words, draft))

    def _act(self, text: str, confirmed_uv: Floats | None = None) -> None:
        if confirmed_uv is not None:
            self.on_confirmed(text, confirmed_uv)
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
            self.on_said(text)
            self.report(Event(EventKind.SAID, (text,)))

    def _show(self, speller: spelling.Speller) -> None:
        letters, text = speller.letters, speller.text
        self.spelt = text if text == letters else f"{text} ({letters})"
        if self.spelt:
            self.report(Event(EventKind.SPELT, (self.spelt,)))
