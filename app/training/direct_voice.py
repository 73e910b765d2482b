"""Trains, refits and scores a profile's direct voice."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emgvoice.app.inference.direct_voice import open_voice, synthesiser
from emgvoice.app.profile.models import load_voice
from emgvoice.app.profile.settings import Settings, changed, load_settings
from emgvoice.drivers.downloads import hub
from emgvoice.dsp.errors import EmgvoiceError, train_extra
from emgvoice.dsp.signals import Take
from emgvoice.models.voice.model import VoiceModel

if TYPE_CHECKING:
    from emgvoice.models.evaluation.voice import Listener
    from emgvoice.models.training.voice.trainer import VoiceTrainingConfig

log = logging.getLogger(__name__)

_Names = Sequence[str] | None


def training_config(
    settings: Settings,
    chosen: _Names,
    progress: bool = False,
    report: Callable[[float], None] | None = None,
) -> "VoiceTrainingConfig":
    with train_extra("Training or refitting a voice"):
        from emgvoice.models.training.voice.trainer import VoiceTrainingConfig
    return VoiceTrainingConfig(settings.language, synthesiser(settings), chosen, progress, report)


def refitted(takes: Sequence[Take], folder: Path, how: "VoiceTrainingConfig") -> VoiceModel:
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
        from emgvoice.models.evaluation.voice import VoiceJudges, evaluate_voice
    judges = VoiceJudges(synthesiser(settings), partial(_listener, listener, settings.language))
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
