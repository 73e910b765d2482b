"""Scores an utterance against a vocabulary, by whichever recipe the model has."""

from collections.abc import Sequence

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic.words import classifiers
from emgvoice.models.acoustic.words.templates import Fit, WordTemplates, word_span
from emgvoice.models.decoding.result import Scores
from emgvoice.models.inputs.normaliser import level
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser

# Log likelihoods to log odds, given that a word needs this share of the person's usual gain.
# docs/recognition.md says how these were fitted.
_SHARPNESS, _NEEDED, _OFFSET = 5.0, 0.69, -1.95


class IsolatedWordDecoder:
    """A thesis recipe ranks the words, but its confidence is not calibrated: the templates' is."""

    def __init__(self, model: StoredRecogniser, entries: Sequence[str]) -> None:
        known = {tokens(word): k for k, word in enumerate(model.vocabulary)}
        if unknown := [entry for entry in entries if tokens(entry) not in known]:
            raise EmgvoiceError(
                f"'{unknown[0]}' is not among the words that were trained. Record it and run "
                "'emgvoice adapt', or use --model phrases, which takes any text."
            )
        self._chosen = [known[tokens(entry)] for entry in entries]
        self._templates = model.part(WordTemplates)
        self._members = classifiers.members(model)

    def fit(self, scaled: Floats, reduction: Floats) -> Fit:
        return self._templates.fit(scaled[word_span(level(scaled))] @ reduction)

    def __call__(
        self, scaled: Floats, reduction: Floats, samples_uv: Floats, rate_hz: float
    ) -> Scores:
        fit = self.fit(scaled, reduction)
        needed = _NEEDED * max(float(self._templates.usual_gain), 0) * fit.frames
        usual_frames = self._templates.lengths.sum(axis=1).mean()
        odds = _SHARPNESS * (fit.gains - needed) / usual_frames + _OFFSET
        if not self._members:
            return Scores(odds[self._chosen])
        features = classifiers.features(classifiers.waveform(samples_uv, rate_hz))
        votes = np.mean([member(features) for member in self._members], axis=0)
        return Scores(odds[self._chosen], votes[self._chosen])
