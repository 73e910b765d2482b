"""Three states for each phone, and the phonetic features that questions are asked about."""

from collections.abc import Sequence

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm
from emgvoice.models.lexicon.phones import ATTRIBUTES, NAMES, NUMBERS, Phone, Word, has

# The columns of a state. Silence is phone 0, and its THIRD is 1 in a pause between words.
PHONE, THIRD, BEFORE, AFTER = range(4)
ANY = len(NAMES)  # a neighbour that could be any phone
_SILENCE = (0, 0, 0, 0)
_PAUSE = (0, 1, 0, 0)
_FRAMES = 2.5  # the mean duration of a third of a phone, in frames of 10 ms
_SILENT_FRAMES = 12.0  # and of a silent state
_PAUSE_PROBABILITY = 0.02  # between two words

_vowel = has("vowel")
_open = ATTRIBUTES[:, 0]
_round = ATTRIBUTES[:, 1]
_high = ATTRIBUTES[:, 3]
_back = ATTRIBUTES[:, 4]
# The phonetic feature of each stream: whether each phone has it.
STREAMS = {
    "voiced": has("voiced"),
    "consonant": ~_vowel & ~has("rest"),
    "alveolar": has("alveolar"),
    "unround": _vowel & (_round < 0.4),
    "fricative": has("fricative"),
    "front": _vowel & (_back < -0.4),
    "plosive": has("stop"),
    "nasal": has("nasal"),
}
_OTHERS = "rest vowel closed labial lipteeth dental palatal velar sibilant liquid glide rhotic"
_FEATURES = np.array(
    [
        *STREAMS.values(),
        *map(has, _OTHERS.split()),
        *(_round >= 0.4, _vowel & (_open > 0.6), _vowel & (_high > 0.5), _vowel & (_back > 0.5)),
    ],
    float,
).T


def answers(states: Ints) -> Floats:
    """(states, questions): 1 for yes, 0 for no, and NaN where the neighbour is not known."""
    known = np.vstack([_FEATURES, np.full(_FEATURES.shape[1], np.nan)])
    return np.hstack([known[states[:, column]] for column in (PHONE, BEFORE, AFTER)])


def chain(words: Sequence[Word]) -> Ints:
    """A sentence's HMM, (states, 4): three states a phone, optional pauses, and the silences."""
    numbers = [0, *(NUMBERS[phone.name] for word in words for phone in word), 0]
    states, at = [_SILENCE, _SILENCE], 0
    for word in words:
        states += [_PAUSE] * bool(at)
        for _ in word:
            before, own, after = numbers[at : at + 3]
            states += [(own, third, before, after) for third in range(3)]
            at += 1
    return np.array([*states, _SILENCE, _SILENCE], np.int64)


def junction(a: Phone, b: Phone, between_words: bool) -> list[tuple[int, ...]]:
    """The part of a `chain` from the last third of a to the middle third of b."""
    first, second = NUMBERS[a.name], NUMBERS[b.name]
    out = [(first, 2, ANY, second)] if first else [_SILENCE, _SILENCE]
    into = [(second, third, first, ANY) for third in (0, 1)] if second else [_SILENCE, _SILENCE]
    return [*out, *[_PAUSE] * bool(between_words and first and second), *into]


def arcs(states: Ints) -> Floats:
    """Transition probabilities (states, 3) from fixed durations. Only a pause may be skipped."""
    is_pause = (states == _PAUSE).all(axis=1)
    frames = np.where(states[:, PHONE] == 0, _SILENT_FRAMES, _FRAMES)
    return hmm.arcs(frames, np.roll(is_pause, -1) * (1 - _PAUSE_PROBABILITY))
