from dataclasses import replace

import numpy as np
import soxr

from emgvoice.drivers.datasets.takes import Selection, read_takes
from emgvoice.dsp.signals import HeardPhone, Take
from emgvoice.models.lexicon.forced_alignment import heard_phones
from emgvoice.models.lexicon.phones import NUMBERS
from support.mouthing import RATE_HZ, signal

NEW = ["could i phone my family", "please have some good water", "my family cannot breathe"]


def test_a_corpus_labels_audible_takes_and_never_silent_ones(face):
    take = Take(signal(face.rest(1)), "me", mode="audible", phones=(HeardPhone(0.25, 0.45, "M"),))
    assert np.flatnonzero(heard_phones(take, "en", 1) == NUMBERS["M"]).tolist() == [*range(20, 40)]
    assert not len(heard_phones(replace(take, mode="silent"), "en", 1))
    noise = soxr.resample(face.rest(0.2)[:, 0] - 3000, RATE_HZ, 16_000)
    assert not len(heard_phones(replace(take, phones=(), audio=noise, text=NEW[0]), "en", 1))


def test_audio_is_aligned_much_as_the_corpus_has_it(shared_data):
    takes = read_takes([shared_data / "emg-uka"], Selection("008-001", None, "train"))[:5]
    theirs, ours = (
        np.concatenate([heard_phones(t, "en", t.emg.seconds) for t in each])
        for each in (takes, [replace(take, phones=()) for take in takes])
    )
    assert np.mean(ours == theirs) > 0.6
