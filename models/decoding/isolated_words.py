"""Scores an utterance against a vocabulary, by whichever recipe the model has."""

from collections.abc import Sequence

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.acoustic.words import classifiers
from emgvoice.models.acoustic.words.templates import WordTemplates, word_span
from emgvoice.models.decoding.calibration import FORMAT_1_WORDS
from emgvoice.models.decoding.scores import Scores
from emgvoice.models.inputs.normaliser import level
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


class IsolatedWordDecoder:
    """Scores `entries`, which must be among the words that the model was trained on.

    A recipe's classifiers, if it has any, rank the words. Their posteriors are not calibrated, so
    the confidence always comes from the templates.
    """

    def __init__(self, model: StoredRecogniser, entries: Sequence[str]) -> None:
        known = {tokens(word): k for k, word in enumerate(model.vocabulary)}
        if unknown := [entry for entry in entries if tokens(entry) not in known]:
            raise EmgvoiceError(
                N_("'{word}' is not among the words that were trained."),
                values={"word": unknown[0]},
                cure=N_("Record it and refit, or speak with phrases, which take any text."),
                terminal_cure=(
                    "Record it and run 'emgvoice adapt', "
                    "or use --model phrases, which takes any text."
                ),
            )
        self._chosen = [known[tokens(entry)] for entry in entries]
        self._calibration = model.numbers(FORMAT_1_WORDS)
        self._templates = model.part(WordTemplates)
        self._members = classifiers.members(model)

    def scores(self, utterance: Utterance) -> Scores:
        """Each entry's log odds, and the classifiers' votes if the recipe has any."""
        c, normalised = self._calibration, utterance.normalised
        match = self._templates.match(utterance.frames[word_span(level(normalised))])
        needed = c.needed_share * max(float(self._templates.usual_gain), 0) * match.frames
        usual_frames = self._templates.lengths.sum(axis=1).mean()
        odds = c.sharpness * (match.gains - needed) / usual_frames + c.offset
        if not self._members:
            return Scores(odds[self._chosen])
        waveform = classifiers.waveform(utterance.samples_uv, utterance.rate_hz)
        features = classifiers.features(waveform)
        votes = np.mean([member(features) for member in self._members], axis=0)
        return Scores(odds[self._chosen], votes[self._chosen])
