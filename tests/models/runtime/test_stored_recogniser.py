from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from emgvoice.app.kinds import KINDS
from emgvoice.app.profile.models import load_recogniser, save_recogniser
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.decoding.calibration import FORMAT_1_DRAFTS
from emgvoice.models.runtime.stored_recogniser import FEATURE_SETS, FORMAT_1_FEATURES
from support.mouthing import BANK, RATE_HZ, SENTENCES, WORDS, Face
from support.recognisers import adapted, enrol, opened


@pytest.mark.parametrize("kind", ["phrases", "words"])
def test_a_new_calibration_reaches_only_new_models(kind, request, tmp_path, monkeypatch):
    old, trainer = request.getfixturevalue(f"{kind}_model"), type(KINDS[kind].trainer)
    texts, entries = (WORDS * 4, WORDS) if kind == "words" else (SENTENCES, BANK)
    first, *others = trainer.CALIBRATION
    lower = {"known": first.known - 1} if kind == "words" else {"constant": first.constant - 1}
    monkeypatch.setattr(trainer, "CALIBRATION", (replace(first, **lower), *others))
    save_recogniser(tmp_path, enrol(Face().takes(texts), kind, "en", recipe=old.spec.recipe))
    samples = Face(seed=1).mouth(entries[1])
    before, after = (
        opened(model, entries).recognise_samples(samples, RATE_HZ).scores.odds.max()
        for model in (old, load_recogniser(tmp_path, kind))
    )
    assert after < before - 0.9
    kept = adapted(old, Face(seed=2).takes(texts[:9]), "en").part(type(first))
    assert all(np.array_equal(getattr(kept, name), getattr(first, name)) for name in lower)


def test_a_model_of_sentences_keeps_its_calibration_until_it_is_trained_again(
    sentences_model, tmp_path, face
):
    own = sentences_model.numbers(FORMAT_1_DRAFTS)
    save_recogniser(tmp_path, sentences_model.with_parts(replace(own, offset=own.offset - 1)))
    samples, doubting = face.mouth("good water"), load_recogniser(tmp_path, "sentences")
    before, after = (
        opened(model, ["good", "water"]).recognise_samples(samples, RATE_HZ).draft().confidences
        for model in (sentences_model, doubting)
    )
    assert special.logit(after) == pytest.approx(special.logit(before) - 1)
    assert adapted(doubting, face.takes(SENTENCES[:3]), "en").numbers(FORMAT_1_DRAFTS) == own


def test_a_model_is_read_with_the_features_that_it_names(tmp_path, monkeypatch, face):
    def backwards(samples_uv, *more):
        return FEATURE_SETS[FORMAT_1_FEATURES](samples_uv[:, ::-1], *more)

    with monkeypatch.context() as patch:
        patch.setitem(FEATURE_SETS, "backwards", backwards)
        patch.setattr(type(KINDS["words"].trainer), "FEATURES", "backwards")
        save_recogniser(tmp_path, enrol(Face().takes(WORDS * 3), "words", "en"))
        model, samples = load_recogniser(tmp_path, "words"), face.mouth("hotel")
        assert np.array_equal(model.extract(samples, RATE_HZ), backwards(samples, RATE_HZ, 300))
        assert opened(model).recognise_samples(samples, RATE_HZ).text == "hotel"
    with pytest.raises(EmgvoiceError, match="Upgrade emgvoice"):
        load_recogniser(tmp_path, "words")
