"""The recipes that answer later than they listen."""

import numpy as np
import pytest
from hypothesis import given

from emgvoice.app import api
from emgvoice.app.profile.models import load_voice
from emgvoice.drivers.datasets.takes import Selection, read_takes
from emgvoice.dsp.speech.codebook import PIECE, SMOOTHING_LAG_HOPS, Codebook, Smoother
from emgvoice.dsp.speech.frames import HOP, WIDTH
from emgvoice.models.training.voice.recipes import RECIPES
from emgvoice.models.voice.model import VoiceStream
from support.signals import cuts, pieces, rms, write_sitting


@pytest.fixture(scope="module", params=["lam", "emg-net"])
def late(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("late")
    manifest = write_sitting(folder / "takes", takes=3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(RECIPES[request.param], "steps", lambda self, frames: 12)
        api.train(manifest, folder / "p", recipe=request.param, channels=[1, 2])
    return load_voice(folder / "p"), read_takes([manifest], Selection())[0].emg


@given(cuts)
def test_live_is_convert_but_for_the_stated_lag(late, shares):
    model, take = late
    stream, said = VoiceStream(model, model.adapter(take.layout)), model.convert(take)[0]
    live = np.concatenate([stream(piece)[0] for piece in pieces(take.samples, shares)])
    live = live[(model.spec.lag_hops - 1) * HOP :]
    assert len(said) == 25_600
    assert rms(live) > 0.001
    np.testing.assert_allclose(live[: len(said)], said[: len(live)], atol=1e-6)


def test_smoothing_drops_blips_and_passes_a_clean_change_after_its_lag():
    codes = [0] * 20 + [1] + [0] * 20 + [2, 1, 2] + [0] * 20 + [3] * 30
    smoothed = list(map(Smoother(0), codes))
    assert set(smoothed) == {0, 3}
    assert smoothed.index(3) == codes.index(3) + SMOOTHING_LAG_HOPS


def test_overlapped_pieces_add_up_without_seams():
    frames = np.eye(2, WIDTH)
    sound, _ = Codebook(frames, np.ones((2, PIECE)), smoothed=False)(frames[[0, 1, 1] * 9])
    np.testing.assert_allclose(sound[HOP:], 1)
