"""What every kind of recogniser offers. Files and live speech go through the same stream."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_
from emgvoice.dsp.signals import Signal
from emgvoice.models.acoustic.front_end import UtteranceFrontEnd
from emgvoice.models.decoding.hypothesis import Hypothesis
from emgvoice.models.decoding.result import OFFER_ABOVE, SPEAK_ABOVE, RecognitionResult
from emgvoice.models.inputs.takes import LONGEST_S
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.lm.vocabulary import LanguageResources
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser

log = logging.getLogger(__name__)

MOST_LOSS = 9.0  # of one choice, so that a take that was labelled wrongly decides nothing


class RecognitionStream(Protocol):
    """Recognises one utterance. Live, the `Endpointer` says where that begins and ends."""

    def push(self, samples_uv: Floats) -> Hypothesis | None:
        """Take the next (samples, channels), and give the words so far if they have changed.

        A recogniser that chooses among a list has none before `finish`.
        """

    def finish(self) -> RecognitionResult:
        """The result if the utterance ends here; the same however the samples were cut.

        It follows at least one push. If the recogniser `may_end_early` or `is_slow`, more may
        follow it.
        """


class Recogniser(ABC):
    """A stored model, made ready to choose among `resources`.

    Args:
        model: As a `RecogniserTrainer` of the same kind made it.
        resources: The phrases or words, and the language.
        threshold: The least confidence at which a result is spoken.
    """

    # Whether a short pause is worth a trial, which ends the utterance if `is_complete`.
    may_end_early = False
    # Whether a search takes so long that it should begin before the pause has proved to be the end.
    is_slow = False
    # How many frames hold any one entry, if entries can be spotted without a pause; else 0.
    window_frames = 0

    def __init__(
        self, model: StoredRecogniser, resources: LanguageResources, threshold: float = SPEAK_ABOVE
    ) -> None:
        self.spec, self.resources, self.threshold = model.spec, resources, threshold
        self.front_end = UtteranceFrontEnd(model)
        # The texts that it can give, where they are known in advance.
        self.entries: tuple[str, ...] = ()
        self._told: set[str] = set()

    @abstractmethod
    def stream(self, rate_hz: float) -> RecognitionStream:
        """Begin an utterance of the model's own channels, at that rate."""

    def is_complete(self, result: RecognitionResult) -> bool:
        """Whether the result is sure, and nothing that it could be part of may still follow."""
        return False

    def recognise_samples(self, samples_uv: Floats, rate_hz: float) -> RecognitionResult:
        """Recognise one whole utterance: unfiltered (samples, channels) of the model's channels."""
        stream = self.stream(rate_hz)
        stream.push(samples_uv)
        return stream.finish()

    def hear(self, samples_uv: Floats, rate_hz: float) -> RecognitionResult:
        """As `recognise_samples`, for the next utterance of the day.

        It is followed. If it is not spoken and its signal is wrong, that is logged once.
        """
        result = self.recognise_samples(samples_uv, rate_hz)
        self.follow(samples_uv, rate_hz, result)
        told = None if result.text else self.front_end.mismatch(samples_uv, rate_hz)
        if told and told.text not in self._told:
            self._told.add(told.text)
            log.warning(told)
        return result

    def follow(self, samples_uv: Floats, rate_hz: float, result: RecognitionResult) -> None:
        """Let an utterance that has ended move the levels, if it was understood at all."""
        sureness = [word.posterior for word in result.hypothesis.words]
        if result.text or result.offers or (sureness and np.mean(sureness) >= OFFER_ABOVE):
            self.front_end.follow(samples_uv, rate_hz)

    def warm_up(self, samples_uv: Floats, rate_hz: float) -> None:
        """Load or compile the kernels on a second of any signal, so that no speech waits for it."""
        self.recognise_samples(samples_uv, rate_hz)

    def losses(self, samples_uv: Floats, rate_hz: float, text: str) -> Floats:
        """How badly it recognises an utterance of this text, as negative log probabilities.

        There is one for each choice that it has to make, and none for what it cannot know.
        """
        result = self.recognise_samples(samples_uv, rate_hz)
        meant = [k for k, entry in enumerate(result.entries) if tokens(entry) == tokens(text)]
        return np.asarray(np.minimum(-np.log(result.posteriors[meant[:1]] + 1e-9), MOST_LOSS))

    def recognise(self, signal: Signal, chosen: Sequence[str] | None = None) -> RecognitionResult:
        """Recognise a take in any unit. `chosen` replaces the channels that the model remembers."""
        return self.hear(*self.adapted(signal, chosen))

    def adapted(self, signal: Signal, chosen: Sequence[str] | None = None) -> tuple[Floats, float]:
        """A take as `recognise_samples` needs it, with its rate."""
        adapter = self.spec.adapter(signal.layout, chosen)
        if (seconds := len(signal.samples) / adapter.rate_hz) > LONGEST_S:
            raise EmgvoiceError(
                N_("{name} lasts {seconds:.0f} s, and one utterance may last {longest_s:.0f} s."),
                values={"name": signal.layout.name, "seconds": seconds, "longest_s": LONGEST_S},
                terminal_cure="Check --rate; for a long recording, use 'emgvoice speak'.",
            )
        return adapter(signal.samples), adapter.rate_hz
