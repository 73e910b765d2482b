from dataclasses import replace

from emgvoice.app.talk.trial import fitted, tried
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


def test_no_take_is_tried_on_a_model_that_saw_it(talking):
    takes, sizes = Face(2).takes(WORDS * 3, "tuesday"), []

    def fit(some):
        sizes.append(len(some))
        return fitted(None, "words", "en", None, some)

    outcomes = list(tried(talking, "words", takes, None, fit, lambda _: None))
    assert (sizes, len(outcomes)) == ([18, 18, 18], 27)
    assert outcomes.count("right") > 20
    assert "wrong" not in outcomes
