from dataclasses import replace

from emgvoice.app.training.trial import fitted, tried
from emgvoice.models.recognisers.base import Recogniser
from support.mouthing import WORDS, Face


def test_training_a_sitting_again_forgets_its_old_takes_and_keeps_the_others(words_model):
    takes = Face(2, placing=1).takes(WORDS * 3, "tuesday")
    model = fitted(words_model, "words", "en", None, takes)
    model = fitted(model, "words", "en", None, takes[1:])
    assert len(model.samples) == len(words_model.samples) + len(takes) - 1


def test_a_real_sitting_never_builds_on_a_simulated_one(words_model):
    takes = Face(2).takes(WORDS * 2, "tuesday")
    real = [
        replace(t, emg=replace(t.emg, layout=replace(t.emg.layout, simulated=False))) for t in takes
    ]
    assert len(fitted(words_model, "words", "en", None, real).samples) == len(real)


def test_no_take_is_tried_on_a_model_that_saw_it(talking, monkeypatch):
    takes, judged = Face(2).takes(WORDS * 3, "tuesday"), []
    recognise = Recogniser.recognise

    def watched(recogniser, emg, chosen):
        judged.append(emg.fingerprint())
        assert len(recogniser.spec.seen) == 18
        assert emg.fingerprint() not in recogniser.spec.seen
        return recognise(recogniser, emg, chosen)

    monkeypatch.setattr(Recogniser, "recognise", watched)

    def fit(some):
        return fitted(None, "words", "en", None, some)

    outcomes = list(tried(talking, "words", takes, None, fit, lambda _: None))
    assert sorted(judged) == sorted(take.emg.fingerprint() for take in takes)
    assert outcomes.count("right") > 20
    assert "wrong" not in outcomes
