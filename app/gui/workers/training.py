"""Trains every model that a sitting's takes can serve, and says in plain words how it went."""

import importlib.util
import logging
import os
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from emgvoice.app.gui.i18n import for_window
from emgvoice.app.gui.workers.link import Link
from emgvoice.app.gui.workers.messages import Progress, Result
from emgvoice.app.profile.folder import learning
from emgvoice.app.profile.models import load_model, recognisers, save_model, save_voice
from emgvoice.app.profile.settings import load_settings
from emgvoice.app.profile.store import read_index
from emgvoice.app.training import direct_voice
from emgvoice.app.training.trial import fitted, tried, tried_sentences
from emgvoice.drivers.datasets import sitting as sittings
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Take

log = logging.getLogger(__name__)

_LEAST_TAKES = {"phrases": 5, "sentences": 20, "words": 6, "voice": 10}
# About how long each takes, beside the others.
_WEIGHTS = {"phrases": 1, "sentences": 5, "words": 1, "voice": 12}
_LEAST_REFIT, _VOICE_ASIDE = 5, 12
_Report = Callable[[float], None]


def serve(
    link: Link, profile: Path, folder: Path, mains_hz: float, refit: bool, voice_wanted: bool
) -> None:
    """Cancelling ends the process at once. A model is saved in one step, so nothing is spoilt.

    A voice takes minutes, so silent takes give one only if it is `voice_wanted`.
    """
    threading.Thread(target=lambda: link.closed.wait() and os._exit(0), daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(10)
    sitting = sittings.load(folder)
    takes = [(t.prompt.model, t.entry.read(True)) for t in sittings.included(folder, sitting)]
    shares = {kind: [t for own, t in takes if own == kind] for kind in ("phrases", "words")}
    shares["sentences"] = shares["phrases"]
    shares["voice"] = [t for own, t in takes if own == "phrases" or t.audio is not None]
    audible = sum(t.audio is not None and t.mode == "audible" for t in shares["voice"])
    known = read_index(profile)["models"]
    if refit:
        shares = {kind: own for kind, own in shares.items() if kind in known}
    elif audible < _LEAST_TAKES["voice"] and not voice_wanted:
        shares["voice"] = []
    if shares.get("voice") and not importlib.util.find_spec("torch"):
        log.warning("The direct voice was left out: it needs emgvoice installed with 'train'.")
        del shares["voice"]
    shares = {
        kind: own
        for kind, own in shares.items()
        if len(own) >= (_LEAST_REFIT if refit else _LEAST_TAKES[kind])
    }
    if not shares:
        raise EmgvoiceError("This sitting has too few takes to learn from. Record more of them.")
    total, done = sum(_WEIGHTS[kind] for kind in shares), 0

    def report(kind: str, share: float) -> None:
        link.send(Progress((done + share * _WEIGHTS[kind]) / total, kind))

    for kind, own in shares.items():
        report(kind, 0)
        told = partial(report, kind)
        with learning(profile):
            if kind == "voice" and refit:
                words = _refitted_voice(profile, own, sitting.channels, told)
            elif kind == "voice":
                words = _voice(profile, own, sitting.channels, mains_hz, told)
            else:
                words = _recogniser(profile, kind, own, sitting.channels, told)
        label = " This is a simulated speaker." * own[0].emg.layout.simulated
        link.send(Result(kind, words + label))
        done += _WEIGHTS[kind]


def _recogniser(
    profile: Path, kind: str, takes: Sequence[Take], chosen: list[str] | None, report: _Report
) -> str:
    settings = load_settings(profile)
    earlier = load_model(profile, kind) if kind in recognisers(profile) else None
    fit = partial(fitted, earlier, kind, settings.language, chosen)
    model = fit(takes)
    if kind == "sentences":
        save_model(profile, model)
        report(0.8)
        return _tried_sentences(profile, takes, chosen)
    counts = Counter(tried(profile, kind, takes, chosen, fit, report))
    save_model(profile, model)
    if not counts:
        return "Trained, but the takes are too few to try it on. Record more of them."
    right, wrong, total = counts["right"], counts["wrong"], counts.total()
    advice = "Ready to use."
    if wrong > 0.05 * total or right + counts["offered"] < 0.7 * total:
        advice = "Not reliable yet: check the electrodes, and record more."
    return (
        f"{advice} Of {total} takes held aside, {right} would have been spoken rightly, {wrong} "
        f"wrongly, {counts['offered']} offered among three, and {counts['missed']} not understood."
    )


def _tried_sentences(profile: Path, takes: Sequence[Take], chosen: list[str] | None) -> str:
    scores = tried_sentences(profile, takes, chosen)
    return (
        f"A quicker model, tried on {scores['takes']} takes held aside with a vocabulary of "
        f"{scores['entries']}, got {max(1 - scores['wer'], 0):.0%} of the words right. Fewer words "
        "and more takes do better; phrases are surer."
    )


def _share_the_cores() -> None:
    import joblib

    threadpool_limits(max((os.cpu_count() or 1) - 1, 1))  # one core is left to speech
    joblib.parallel_config("sequential")  # workers would outlive a cancel


def _refitted_voice(
    profile: Path, takes: Sequence[Take], chosen: list[str] | None, report: _Report
) -> str:
    _share_the_cores()
    training_config = direct_voice.training_config(load_settings(profile), chosen, report=report)
    try:
        save_voice(profile, direct_voice.refitted(takes, profile, training_config))
    except EmgvoiceError as error:
        return f"Not refitted. {for_window(str(error))}"
    return f"Refitted to {len(takes)} takes."


def _voice(
    profile: Path, takes: Sequence[Take], chosen: list[str] | None, mains_hz: float, report: _Report
) -> str:
    from emgvoice.models.evaluation.voice import VoiceJudges, evaluate_voice
    from emgvoice.models.training.voice.trainer import train_voice

    _share_the_cores()
    step = min(_VOICE_ASIDE, len(takes) // 2)
    aside, settings = takes[step // 2 :: step], load_settings(profile)
    training_config = direct_voice.training_config(
        settings, chosen, report=lambda share: report(0.2 + 0.75 * share)
    )
    training = [take for take in takes if not any(take is each for each in aside)]
    voice = train_voice(training, training_config, mains_hz=mains_hz)
    scores = evaluate_voice(
        voice, aside, chosen, VoiceJudges(training_config.synthesise), progress=False
    )
    save_voice(profile, voice)
    own, flat = (scores[key]["dtw_mcd_db"] for key in ("voice", "mean_frame"))
    return (
        f"On {len(aside)} takes held aside, it is {own:.1f} dB from the intended sound, where "
        f"a constant drone is {flat:.1f} dB. Lower is better. Expect the rhythm of speech and few "
        "whole words; a later delay is clearer, and phrases are clearest."
    )
