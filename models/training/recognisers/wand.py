"""Finds the first labels for takes in any mix of modes, and trains on them all together."""

from collections.abc import Sequence

import numpy as np

from emgvoice.dsp.emg import td
from emgvoice.dsp.kernel import Ints
from emgvoice.models.acoustic import hmm
from emgvoice.models.acoustic.states import hinted
from emgvoice.models.acoustic.wand import states
from emgvoice.models.acoustic.wand.mapping import SpectralMapping
from emgvoice.models.acoustic.wand.model import BundledFeatures, LdaTransform, learn
from emgvoice.models.inputs.takes import TakeFeatures
from emgvoice.models.lexicon.pronunciation import pronounce

# Fewer takes with audio than this label the others worse than their text does.
_ENOUGH_HEARD = 20


def train(
    samples: Sequence[TakeFeatures], guessed: Sequence[Ints]
) -> tuple[SpectralMapping, LdaTransform, BundledFeatures]:
    """`guessed` is each take's phone in every 10 ms, as its text alone tells."""
    mapping = SpectralMapping.fitted(
        [each.waveform for each in samples], [each.mode for each in samples]
    )
    takes = [mapping(each.waveform) for each in samples]
    chains = [states.chain(pronounce(each.text, each.language)) for each in samples]
    labels = [
        spread(chain, each.heard if len(each.heard) else guess, len(x))
        for each, guess, chain, x in zip(samples, guessed, chains, takes, strict=True)
    ]
    heard = [k for k, each in enumerate(samples) if len(each.heard)]
    if _ENOUGH_HEARD <= len(heard) < len(samples):  # cross-mode labelling
        discriminant, bundles = learn(
            [takes[k] for k in heard], [chains[k] for k in heard], [labels[k] for k in heard]
        )
        for k in set(range(len(samples))) - set(heard):
            found = bundles.align(discriminant(td.features(takes[k])), chains[k])
            labels[k] = labels[k] if found is None else found
    return mapping, *learn(takes, chains, labels)


def spread(chain: Ints, phones: Ints, samples: int) -> Ints:
    """Each frame's state, from its phone."""
    frames = samples * 100 // td.RATE_HZ
    phones = np.pad(phones, (0, frames))[:frames]
    posteriors = hmm.forward_backward(hinted(chain[:, states.PHONE], phones), states.arcs(chain))
    evenly = np.arange(frames) * len(chain) // frames
    return np.asarray(chain[posteriors.argmax(axis=1) if posteriors.any() else evenly])
