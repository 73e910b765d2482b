"""Turns takes into training examples."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgvoice.dsp.emg.frontend import FrontEnd, FrontEndSettings
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Take
from emgvoice.dsp.speech.frames import RATE_HZ
from emgvoice.models.intake import Intake

log = logging.getLogger(__name__)

SHORTEST_TAKE_S = 0.2
_LENGTHS_DIFFER_S = 0.5


@dataclass(frozen=True)
class Example:
    """A take's raw EMG, how to read it, and its speech frames."""

    samples: Floats
    intake: Intake
    frames: Floats

    def aligned(self, settings: FrontEndSettings) -> tuple[Floats, Floats, Floats]:
        """Features, EMG levels and speech frames, with one row each for every hop."""
        features, levels_uv = FrontEnd(settings, self.intake.rate_hz)(self.intake(self.samples))
        count = min(len(features), len(self.frames))
        return features[:count].astype(np.float32), levels_uv[:count], self.frames[:count]


def spoken_takes(takes: Sequence[Take]) -> list[tuple[Take, Floats]]:
    """The takes that a voice can learn from, each with its audio."""
    spoken = []
    for take in takes:
        if take.audio is None or take.mode == "silent":
            continue
        name, emg_s, audio_s = take.emg.layout.name, take.emg.seconds, len(take.audio) / RATE_HZ
        if min(emg_s, audio_s) < SHORTEST_TAKE_S or not take.audio.any():
            log.warning("Leaving out %s: it is too short, or its audio is blank.", name)
            continue
        if abs(emg_s - audio_s) > max(_LENGTHS_DIFFER_S, 0.2 * audio_s):
            log.warning(
                "%s lasts %.1f s, its audio %.1f s. Is its rate right?", name, emg_s, audio_s
            )
        spoken.append((take, take.audio))
    if len(spoken) < 2:
        raise EmgvoiceError(
            f"A voice learns from at least 2 takes with audio, and {len(spoken)} of the "
            f"{len(takes)} given can serve (the first is {takes[0].emg.layout.name}). "
            "List audible takes in a manifest with an `audio` column."
        )
    if len(spoken) < len(takes):
        log.warning("Using the %d of %d takes that have audio.", len(spoken), len(takes))
    sittings = sorted({take.sitting for take, _ in spoken})
    if len(sittings) > 1:
        log.warning("Mixing the sittings %s. Choose one with --sitting.", ", ".join(sittings))
    return spoken
