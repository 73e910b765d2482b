from itertools import product

import numpy as np
import pytest

from emgvoice.models.acoustic import hmm


def test_the_search_sums_over_every_path():
    rng, frames, count = np.random.default_rng(0), 5, 5
    likely, arcs = rng.random((frames, count)), hmm.arcs(rng.uniform(1.5, 3, count), 0.2)
    places = np.zeros((frames, count))
    for start, *moves in product(range(2), *[range(3)] * frames):
        path = start + np.cumsum([0, *moves])
        if count - 2 <= path[-1] < count:
            chance = 0.5 * arcs[path[:-1], moves].prod() * likely[range(frames), path[1:]].prod()
            places[range(frames), path[1:]] += chance
    steps = hmm.chain_steps(likely, np.arange(count), arcs, np.array([0, count]))
    assert steps.sum() == pytest.approx(np.log(places[0].sum()))
    assert hmm.forward_backward(likely, arcs) == pytest.approx(places / places[0].sum())
