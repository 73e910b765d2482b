"""Judges one utterance against a list of entries. Files and live speech both go through here."""

from collections.abc import Sequence

import numpy as np

from emgvoice.dsp.emg.utterance import HOP_S
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Signal
from emgvoice.models.acoustic import vad
from emgvoice.models.acoustic.front_end import PcaVadWeights
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.acoustic.states import chain
from emgvoice.models.decoding.isolated_words import IsolatedWordDecoder
from emgvoice.models.decoding.phrases import PhraseDecoder
from emgvoice.models.decoding.result import SPEAK_ABOVE, RecognitionResult, Scores
from emgvoice.models.inputs.normaliser import FeatureNormaliser
from emgvoice.models.inputs.takes import LONGEST_S
from emgvoice.models.lexicon.pronunciation import pronounce, tokens
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser

_LEAST_MOUTHING_S = 0.1
# Frames of rest that are kept around the mouthing.
_BEFORE, _AFTER = 20, 25


class Recogniser:
    """`entries` is the phrase bank; a words model has its own, which they may narrow."""

    # Whether a short pause may end an utterance, if the verdict is sure.
    ends_early = True

    def __init__(
        self,
        model: StoredRecogniser,
        entries: Sequence[str] | None = None,
        language: str = "en",
        threshold: float = SPEAK_ABOVE,
    ) -> None:
        self.spec, self.threshold = model.spec, threshold
        self.entries = tuple(model.vocabulary if entries is None else entries)
        self._normaliser, self._front = model.part(FeatureNormaliser), model.part(PcaVadWeights)
        if self.spec.kind == "phrases":
            chains = [chain(pronounce(entry, language)) for entry in self.entries]
            self._scorer: PhraseDecoder | IsolatedWordDecoder = PhraseDecoder(
                model.part(ArticulatoryRegression), chains
            )
        elif self.spec.kind == "words":
            self._scorer = IsolatedWordDecoder(model, self.entries)
        said = [tokens(entry) for entry in self.entries]
        starts = {words[:k] for words in said for k in range(1, len(words))}
        # These may be only the beginning of a longer entry.
        self.openings = {e for e, words in zip(self.entries, said, strict=True) if words in starts}

    def speech_posterior(self, samples_uv: Floats, rate_hz: float) -> Floats:
        """For each frame, the chance that it is part of a word."""
        return self._speech_posterior(self._normaliser(self.spec.features(samples_uv, rate_hz)))

    def _speech_posterior(self, scaled: Floats) -> Floats:
        return vad.speech_posterior(scaled @ self._front.reduction, self._front.activity)

    def has_failed_channel(self, samples_uv: Floats, rate_hz: float) -> bool:
        """Whether one is being filled in from the others."""
        features = self.spec.features(samples_uv, rate_hz)
        return bool(self._normaliser.failed(features).any()) and self._normaliser.usable(features)

    def judge(self, samples_uv: Floats, rate_hz: float) -> RecognitionResult:
        features = self.spec.features(samples_uv, rate_hz)
        if not len(features):
            entries = self.entries or ("",)
            return RecognitionResult(
                entries, Scores(np.zeros(len(entries))).ruled_out(), self.threshold
            )
        scaled, start, stop = self._normaliser(features), 0, len(features)
        moving = np.flatnonzero(self._speech_posterior(scaled) > 0.5)
        if len(moving):
            start, stop = max(moving[0] - _BEFORE, 0), min(moving[-1] + _AFTER, stop)
        kept = slice(round(start * HOP_S * rate_hz), round(stop * HOP_S * rate_hz))
        scaled = self._normaliser.evened(scaled[start:stop])
        entries, scores = self._score(scaled, samples_uv, rate_hz, kept)
        if len(moving) * HOP_S < _LEAST_MOUTHING_S or not self._normaliser.usable(features):
            scores = scores.ruled_out()
        return RecognitionResult(entries, scores, self.threshold)

    def _score(
        self, scaled: Floats, samples_uv: Floats, rate_hz: float, kept: slice
    ) -> tuple[tuple[str, ...], Scores]:
        """`scaled` stands for the samples that are `kept`."""
        return self.entries, self._scorer(scaled, self._front.reduction, samples_uv, rate_hz)

    def recognise(self, signal: Signal, chosen: Sequence[str] | None = None) -> RecognitionResult:
        adapter = self.spec.adapter(signal.layout, chosen)
        if (seconds := len(signal.samples) / adapter.rate_hz) > LONGEST_S:
            raise EmgvoiceError(
                f"{signal.layout.name} lasts {seconds:.0f} s, and one utterance may last "
                f"{LONGEST_S:.0f} s. Check --rate; for a long recording, use 'emgvoice speak'."
            )
        return self.judge(adapter(signal.samples), adapter.rate_hz)
