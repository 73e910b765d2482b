"""Trains, refits, opens and scores a profile's direct voice."""

import logging
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emgvoice.app.profile import store
from emgvoice.app.profile.models import load_voice
from emgvoice.app.profile.settings import Settings, changed, load_settings
from emgvoice.app.profile.wording import open_wording
from emgvoice.app.talk.clear_voice import ClearVoice
from emgvoice.drivers.downloads import hub
from emgvoice.dsp.errors import EmgvoiceError, train_extra
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Take
from emgvoice.models.recognisers.sentences import SentenceRecogniser
from emgvoice.models.voice import sentence
from emgvoice.models.voice.clear import looking_ahead
from emgvoice.models.voice.model import VoiceModel
from emgvoice.models.voice.sentence import SentenceVoice

if TYPE_CHECKING:
    from emgvoice.models.evaluation.voice import Listener
    from emgvoice.models.training.voice.trainer import Teaching

log = logging.getLogger(__name__)

_Names = Sequence[str] | None


def open_voice(folder: Path, delay: str | None = None) -> VoiceModel | SentenceVoice:
    """Without a `delay`, the profile's own."""
    settings = changed(load_settings(folder), delay=delay)
    model = load_voice(folder, whole=settings.delay != "instant")
    if settings.delay == "instant":
        return model
    if "clear" not in model.graphs or not (model.sentences or settings.delay == "clear"):
        raise EmgvoiceError(
            f"The voice in {folder} cannot speak with the delay '{settings.delay}'. Train it again "
            "with the default recipe, on ten or more takes with their text; or choose 'instant'."
        )
    with store.damage_in(folder):
        if settings.delay == "clear":
            return looking_ahead(model, partial(open_wording, folder, rescoring=False))
        assert model.sentences
        recogniser = SentenceRecogniser(model.sentences, open_wording(folder), sentence.SPEAK_ABOVE)
    return SentenceVoice(model.spec, recogniser, synthesiser(settings))


def synthesiser(settings: Settings) -> Callable[[str], Floats]:
    """Loads the clear voice when it is first needed."""
    voice = cache(partial(ClearVoice, settings))
    return lambda text: voice()(text)


def teaching(
    settings: Settings,
    chosen: _Names,
    progress: bool = False,
    report: Callable[[float], None] | None = None,
) -> "Teaching":
    with train_extra("Training or refitting a voice"):
        from emgvoice.models.training.voice.trainer import Teaching
    return Teaching(settings.language, synthesiser(settings), chosen, progress, report)


def refitted(takes: Sequence[Take], folder: Path, how: "Teaching") -> VoiceModel:
    from emgvoice.models.training.voice import refit

    voice = load_voice(folder, whole=True)
    if not voice.memory:
        raise EmgvoiceError(
            f"The voice in {folder} holds nothing to refit from. Train it again, or choose another "
            "--model."
        )
    return refit.refitted(voice, takes, how)


def evaluate(
    takes: Sequence[Take],
    folder: Path,
    chosen: _Names,
    *,
    delay: str | None,
    listener: str,
    progress: bool,
) -> dict[str, Any]:
    settings = changed(load_settings(folder), delay=delay)
    voice = open_voice(folder, delay)
    with train_extra("Evaluating a voice"):
        from emgvoice.models.evaluation.voice import Judges, evaluate_voice
    judges = Judges(synthesiser(settings), partial(_listener, listener, settings.language))
    scores = evaluate_voice(voice, takes, chosen, judges, progress=progress)
    return scores | {"delay": settings.delay}


def _listener(name: str, language: str) -> "Listener | None":
    """The other scores are worth having on a machine that is offline."""
    if name == "none":
        return None
    try:
        folder = hub.download(name, hub.LISTENERS)
    except EmgvoiceError as error:
        if name not in hub.LISTENERS:
            raise
        log.warning("No word error rate: %s", error)
        return None
    with train_extra("A word error rate"):
        from emgvoice.models.training.transcriber import Transcriber
    return Transcriber(folder, language).error_rate
