"""Word error rates of a sentence recogniser, on takes that it did not learn from."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from emgvoice.dsp.signals import Take
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.lexicon.word_errors import wrong_words
from emgvoice.models.lm.ngrams import perplexity
from emgvoice.models.recognisers.sentences import SentenceRecogniser

# Each is a share, or None where no take tells.
MEASURES = {
    "wer": "Word error rate, best guess",
    "sentences_right": "Sentences wholly right",
    "spoken": "Sentences spoken",
    "spoken_wer": "Word error rate of those",
    "outside_vocabulary": "Words not in the vocabulary",
    "real_time": "Processor time, of real time",
}


def evaluate(
    recogniser: SentenceRecogniser, takes: Sequence[Take], chosen: Sequence[str] | None = None
) -> dict[str, Any]:
    """Recognise each take on one thread, and give the MEASURES, counts and perplexity."""
    recogniser.recognise(takes[0].emg, chosen)  # loads the kernels
    with threadpool_limits(1):
        began_s = time.process_time()
        results = [recogniser.recognise(take.emg, chosen) for take in takes]
        spent_s = time.process_time() - began_s
    references = [tokens(take.text) for take in takes]
    errors = np.array([wrong_words(r.guess, t.text) for r, t in zip(results, takes, strict=True)])
    words, spoken = np.array(list(map(len, references))), np.array([bool(r.text) for r in results])
    known = {word for entry in recogniser.decoder.vocabulary.words for word in entry.split()}
    rates_hz = (take.emg.layout.rate_hz or recogniser.spec.rate_hz for take in takes)
    seconds = sum(len(take.emg.samples) / hz for take, hz in zip(takes, rates_hz, strict=True))
    return {
        "model": recogniser.spec.kind,
        "takes": len(takes),
        "words": int(words.sum()),
        "entries": len(recogniser.decoder.vocabulary.words),
        "simulated": recogniser.spec.simulated or any(t.emg.layout.simulated for t in takes),
        "wer": float(errors.sum() / words.sum()),
        "sentences_right": float(np.mean(errors == 0)),
        "spoken": float(spoken.mean()),
        "spoken_wer": float(errors[spoken].sum() / words[spoken].sum()) if spoken.any() else None,
        "outside_vocabulary": float(np.mean([w not in known for each in references for w in each])),
        "real_time": spent_s / seconds,
        "perplexity": perplexity(recogniser.resources.ngrams, references),
    }
