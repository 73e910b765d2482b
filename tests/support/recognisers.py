"""Short ways to train and open any kind of recogniser, with no profile."""

from emgvoice.app.kinds import KINDS
from emgvoice.models.lm.vocabulary import LanguageResources


def enrol(takes, kind, language, **options):
    return KINDS[kind].trainer.enrol(takes, language, **options)


def adapted(model, takes, language):
    return KINDS[model.spec.kind].trainer.refit(model, takes, language)


def opened(model, entries=None, language="en"):
    resources = LanguageResources(entries or model.vocabulary, language)
    return KINDS[model.spec.kind].recogniser(model, resources)
