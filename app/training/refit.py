"""Brings a profile's models to a new sitting."""

import logging
from collections.abc import Sequence
from pathlib import Path

from emgvoice.app.profile import store
from emgvoice.app.profile.models import load_model, load_voice, save_model, save_voice
from emgvoice.app.profile.settings import load_settings
from emgvoice.app.training import direct_voice, recognisers
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Take

log = logging.getLogger(__name__)


def refit(
    takes: Sequence[Take],
    folder: Path,
    kinds: Sequence[str],
    chosen: Sequence[str] | None,
) -> dict[str, int]:
    """Gives the number of takes that each model learnt from.

    Nothing is saved unless every recogniser could be refitted. The voice needs more than they do,
    so it alone may be left as it is, with a warning.
    """
    if not kinds:
        raise EmgvoiceError(f"The profile {folder} has no model to refit. Run 'emgvoice train'.")
    others = [kind for kind in kinds if kind != "voice"]
    models, voice, done = recognisers.refitted(takes, folder, others, chosen), None, {}
    if "voice" in kinds:
        try:
            progress = log.isEnabledFor(logging.INFO)
            training_config = direct_voice.training_config(load_settings(folder), chosen, progress)
            voice = direct_voice.refitted(takes, folder, training_config)
        except EmgvoiceError as error:
            if not models:
                raise
            log.warning("The voice stays as it is. %s", error)
    with store.changing(folder):
        for model in models:
            kind = model.spec.kind
            done[kind] = len(model.spec.seen) - len(load_model(folder, kind).spec.seen)
            save_model(folder, model)
        if voice:
            done["voice"] = len(voice.spec.seen) - len(load_voice(folder).spec.seen)
            save_voice(folder, voice)
    return done
