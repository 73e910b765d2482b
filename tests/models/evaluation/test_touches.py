from dataclasses import dataclass

import pytest

from emgvoice.models.evaluation import touches
from emgvoice.models.lm.prediction import Language
from emgvoice.models.lm.vocabulary import LanguageResources

RANKED = ["a", "the", "to", "we", "was", "water", "wax", "wag", "wad", "wan", "wasp"]


@dataclass
class Scripted:
    """A draft whose choices are always in one order, and which a fix changes in one place."""

    words: tuple

    def choices(self, k, typed=""):
        return [w for w in RANKED if w.startswith(typed) and (w,) != self.words[k : k + 1]][:5]

    def fix(self, k, word):
        return Scripted(self.words[:k] + ((word, *self.words[k + 1 :]) if word else ()))


@pytest.mark.parametrize(
    ("heard", "meant", "count"),
    [
        ("The water", "the water", 0),
        ("a water", "the water", 1),
        ("the", "the was", 1),
        ("the", "the water", 1 + 1 + 1),
        ("the wax", "the wasp", 1 + 3 + 1),
        ("the wax", "the zofia", 1 + 5 + 1),
        ("the water was a", "the water", 1),
    ],
)
def test_each_way_of_mending_has_its_cost(heard, meant, count):
    draft, found = touches.mended(Scripted(tuple(heard.split())), tuple(meant.split()))
    assert (" ".join(draft.words).lower(), found) == (meant, count)


def test_prediction_alone_costs_a_touch_for_every_word():
    language = Language(LanguageResources(RANKED))
    assert touches.by_prediction(language, ("the", "zofia")) == 1 + (5 + 1)
