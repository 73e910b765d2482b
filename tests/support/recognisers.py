"""Short ways to train and open any kind of recogniser, with no profile."""

from functools import partial

from emgvoice.app.kinds import KINDS
from emgvoice.app.profile.emergency import is_emergency
from emgvoice.models.lm.vocabulary import LanguageResources
from emgvoice.models.recognisers.endpointer import Endpointer
from emgvoice.models.training.recognisers.refit import change_shown


def enrol(takes, kind, language, **options):
    return KINDS[kind].trainer.enrol(takes, language, **options)


def adapted(model, takes, language):
    return KINDS[model.spec.kind].trainer.refit(model, takes, language)


def best_adapted(model, takes, language):
    """As `emgvoice adapt` refits words."""
    refit = partial(KINDS[model.spec.kind].trainer.refit, model, language=language)
    return refit(takes, change=change_shown(model, takes, refit, opened, None))


def opened(model, entries=None, language="en"):
    resources = LanguageResources(entries or model.vocabulary, language, is_emergency=is_emergency)
    return KINDS[model.spec.kind].recogniser(model, resources)


def heard_live(recogniser, samples_uv, rate_hz):
    """Every utterance in a running signal, which comes a tenth of a second at a time."""
    endpointer, step = Endpointer(recogniser, rate_hz), round(rate_hz / 10)
    blocks = (samples_uv[k : k + step] for k in range(0, len(samples_uv), step))
    return [heard for block in blocks for heard in endpointer.push(block)] + endpointer.release()
