import numpy as np
import pytest

from emgvoice.models.decoding.result import RecognitionResult
from emgvoice.models.decoding.scores import Scores


@pytest.mark.parametrize(
    ("odds", "text", "offers"),
    [([0, 5, 0, 0], "b", ()), ([1, 3, -9, 2.9], "", ("b", "d", "a")), ([-3, -2, -4, -3], "", ())],
)
def test_three_outcomes(odds, text, offers):
    result = RecognitionResult(tuple("abcd"), Scores(np.array(odds, float)), 0.8)
    assert (result.text, result.offers, result.guess) == (text, offers, "b")
