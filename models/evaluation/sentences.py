"""Word error rates of a sentence recogniser, on takes that it did not learn from."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from emgvoice.dsp.signals import Take
from emgvoice.models.evaluation import touches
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
    recogniser: SentenceRecogniser,
    takes: Sequence[Take],
    chosen: Sequence[str] | None = None,
    *,
    with_touches: bool = True,
) -> dict[str, Any]:
    """Recognise each take on one thread, and give the MEASURES, counts, perplexity and touches.

    No take is the context of another, or joins the person's own text.
    """
    recogniser.recognise(takes[0].emg, chosen)  # loads the kernels
    references = [tokens(take.text) for take in takes]
    results, spent_s, mending, typing = [], 0.0, 0, 0
    with threadpool_limits(1):
        for take, meant in zip(takes, references, strict=True):
            began_s = time.process_time()
            result = recogniser.recognise(take.emg, chosen)
            spent_s += time.process_time() - began_s
            results.append(result)
            if with_touches:
                draft = recogniser.draft_of(result, *recogniser.adapted(take.emg, chosen))
                mending += touches.mended(draft, meant)[1]
                typing += touches.by_prediction(recogniser.decoder.language, meant)
    errors = np.array([wrong_words(r.guess, t.text) for r, t in zip(results, takes, strict=True)])
    words, spoken = np.array(list(map(len, references))), np.array([bool(r.text) for r in results])
    entries = recogniser.decoder.language.vocabulary.words
    known = {word for entry in entries for word in entry.split()}
    rates_hz = (take.emg.layout.rate_hz or recogniser.spec.rate_hz for take in takes)
    seconds = sum(len(take.emg.samples) / hz for take, hz in zip(takes, rates_hz, strict=True))
    return {
        "model": recogniser.spec.kind,
        "takes": len(takes),
        "words": int(words.sum()),
        "entries": len(entries),
        "simulated": recogniser.spec.simulated or any(t.emg.layout.simulated for t in takes),
        "wer": float(errors.sum() / words.sum()),
        "sentences_right": float(np.mean(errors == 0)),
        "spoken": float(spoken.mean()),
        "spoken_wer": float(errors[spoken].sum() / words[spoken].sum()) if spoken.any() else None,
        "outside_vocabulary": float(np.mean([w not in known for each in references for w in each])),
        "real_time": spent_s / seconds,
        "perplexity": perplexity(recogniser.resources.ngrams, references),
        "touches_per_word": mending / int(words.sum()) if with_touches else None,
        "prediction_touches_per_word": typing / int(words.sum()) if with_touches else None,
    }
