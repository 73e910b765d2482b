"""Scores a voice on takes that its training did not see, beside the mean-frame predictor."""

import logging
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pystoi import stoi
from tqdm import tqdm

from emgvoice.dsp import metrics
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Take
from emgvoice.dsp.speech.analysis import at_full_level, mel_cepstra
from emgvoice.dsp.speech.frames import HOP, RATE_HZ, WINDOW
from emgvoice.dsp.speech.vocoder import Vocoder
from emgvoice.models.targets import speech_frames
from emgvoice.models.voice import VoiceModel

log = logging.getLogger(__name__)

# The sound trails speech by half a window and the vocoder's glide; these bracket that.
DELAYS_MS = (0, 10, 15, 20, 25, 30, 40, 50)
_HOP_MS = 1000 * HOP // RATE_HZ
MEASURES = {
    "mcd_db": "MCD of the cepstra, dB",
    "sound_mcd_db": "MCD of the sound, dB",
    "dtw_mcd_db": "DTW-MCD, dB",
    "f0_correlation": "F0 correlation",
    "voicing_accuracy": "Voicing accuracy",
    "stoi": "STOI",
    "sound_delay_ms": "Best fixed delay, ms",
}


@dataclass(frozen=True)
class _Trial:
    """`audio` is None for a silent take, whose reference is another take of the same text."""

    sound: Floats
    frames: Floats
    reference: Floats
    audio: Floats | None


def evaluate_voice(
    model: VoiceModel, takes: Sequence[Take], chosen: Sequence[str] | None, *, progress: bool
) -> dict[str, Any]:
    pairs = _with_references(_unseen(model, takes), takes)
    references = speech_frames([audio for _, audio in pairs], "world", progress=progress)
    voice, mean = [], []
    for (take, audio), reference in zip(pairs, references, strict=True):
        own = audio if _is_spoken(take) else None
        sound, frames = model.convert(take.emg, chosen)
        if len(sound) < WINDOW:
            raise EmgvoiceError(f"{take.emg.layout.name} is too short to score. Leave it out.")
        voice.append(_Trial(sound, frames, reference, own))
        constant = np.tile(model.spec.mean_frame, (len(frames), 1))
        mean.append(_Trial(Vocoder()(constant), constant, reference, own))
    return {
        "takes": len(pairs),
        "simulated": model.spec.simulated or any(take.emg.layout.simulated for take, _ in pairs),
        "lag_ms": 1000 * model.spec.lag_hops * HOP // RATE_HZ,
        "voice": _score(voice, "Scoring the voice", progress),
        "mean_frame": _score(mean, "Scoring the mean frame", progress),
    }


def _is_spoken(take: Take) -> bool:
    return take.audio is not None and len(take.audio) >= WINDOW and take.mode != "silent"


def _unseen(model: VoiceModel, takes: Sequence[Take]) -> list[Take]:
    unseen = [take for take in takes if take.emg.fingerprint() not in model.spec.seen]
    if not unseen:
        raise EmgvoiceError(
            f"The profile was trained on every take given, such as {takes[0].emg.layout.name}, "
            "so a score would flatter it. Evaluate on other takes, such as a corpus's --split test."
        )
    if len(unseen) < len(takes):
        log.warning("Leaving out %d takes that training saw.", len(takes) - len(unseen))
    return unseen


def _with_references(takes: Sequence[Take], pool: Sequence[Take]) -> list[tuple[Take, Floats]]:
    spoken = {(t.sitting, t.text.casefold()): t.audio for t in pool if _is_spoken(t) and t.text}
    pairs = []
    for take in takes:
        audio = take.audio if _is_spoken(take) else spoken.get((take.sitting, take.text.casefold()))
        if audio is not None:
            pairs.append((take, audio))
    if not pairs:
        raise EmgvoiceError(
            f"No take has audio to compare with, among them {takes[0].emg.layout.name}. Give "
            "takes with audio, or silent ones together with audible takes of the same text."
        )
    if len(pairs) < len(takes):
        log.warning("Leaving out %d takes with no audio to compare with.", len(takes) - len(pairs))
    return pairs


def _score(trials: list[_Trial], title: str, progress: bool) -> dict[str, float | None]:
    scores: dict[str, float | None] = dict.fromkeys(MEASURES)
    warped = [metrics.warped_distortion_db(trial.frames, trial.reference) for trial in trials]
    scores["dtw_mcd_db"] = float(np.mean(warped))
    in_step = [trial for trial in trials if trial.audio is not None]
    if not in_step:
        return scores
    predicted, reference = _pooled([(trial.frames, trial.reference) for trial in in_step])
    scores["mcd_db"] = float(metrics.distortion_db(predicted, reference).mean())
    scores["f0_correlation"] = metrics.f0_correlation(predicted, reference)
    scores["voicing_accuracy"] = metrics.voicing_accuracy(predicted, reference)
    mcd_db, delay_ms = _sound_mcd_db(in_step, tqdm(in_step, title, disable=not progress))
    scores["sound_mcd_db"], scores["sound_delay_ms"] = mcd_db, delay_ms
    scores["stoi"] = float(np.mean([_stoi(trial, delay_ms) for trial in in_step]))
    return scores


def _pooled(pairs: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """All takes end to end, each pair cut to its shorter side."""
    firsts, seconds = zip(*((a[: len(b)], b[: len(a)]) for a, b in pairs), strict=True)
    return np.concatenate(firsts), np.concatenate(seconds)


def _advanced(trial: _Trial, delay_ms: int) -> Floats:
    return at_full_level(trial.sound)[min(delay_ms * RATE_HZ // 1000, len(trial.sound) - HOP) :]


def _sound_mcd_db(trials: list[_Trial], shown: Iterable[_Trial]) -> tuple[float, int]:
    """At the best delay, and that delay. Delays that are whole hops apart share an analysis."""
    rests = {delay % _HOP_MS for delay in DELAYS_MS}
    cepstra = [{rest: mel_cepstra(_advanced(trial, rest)) for rest in rests} for trial in shown]

    def at(delay_ms: int) -> float:
        made = (each[delay_ms % _HOP_MS] for each in cepstra)
        later = (x[min(delay_ms // _HOP_MS, len(x) - 1) :] for x in made)
        pairs = [(x, trial.reference) for x, trial in zip(later, trials, strict=True)]
        return float(metrics.distortion_db(*_pooled(pairs)).mean())

    return min((at(delay), delay) for delay in DELAYS_MS)


def _stoi(trial: _Trial, delay_ms: int) -> float:
    assert trial.audio is not None
    natural, made = _pooled([(trial.audio, _advanced(trial, delay_ms))])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # under 0.4 s of speech it warns, and scores 0
        return float(stoi(natural, made, RATE_HZ)) if len(made) >= WINDOW else 0.0
