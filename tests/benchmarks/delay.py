"""From the end of mouthing to the first sound, in real time, with a bank of 400.

PYTHONPATH=tests python -m benchmarks.delay UKA
"""

import secrets
import sys
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import uka
from emgvoice.app.inference.synthetic_voice import SyntheticVoice
from emgvoice.app.live.engines.conversation import EventKind
from emgvoice.app.live.engines.text import TextEngine
from emgvoice.app.profile.settings import Settings
from emgvoice.drivers.audio.clocked import ClockedOutput
from emgvoice.drivers.audio.mixer import CLIP_MARGIN_S, Mixer
from emgvoice.drivers.lsl.broadcast import broadcasting
from emgvoice.drivers.lsl.inlet import Inlet
from emgvoice.drivers.streams.player import Player
from support.recognisers import enrol, opened


class Timed(Inlet):
    samples, origin = 0, None

    def read(self, wanted, timeout_s):
        chunk = super().read(wanted, timeout_s)
        self.samples += len(chunk.samples) + chunk.dropped
        if len(chunk.samples):
            self.origin = chunk.taken_at - self.samples / uka.RATE_HZ
        return chunk


class Heard(ClockedOutput):
    """Notes when the first sound after `listen` enters the callback."""

    def __init__(self):
        super().__init__(CLIP_MARGIN_S)
        self.onsets, self._waiting = [], False

    def listen(self):
        self._waiting = True

    def write(self, sound, taken_at):
        if self._waiting and np.abs(sound).max() > 0.02:
            self._waiting = False
            self.onsets.append(taken_at + self.delays_s[-1])
        super().write(sound, taken_at)


class Brief:
    """The voice's first half second, so that no phrase waits for the one before."""

    def __init__(self, voice):
        self.prepare, self._voice = voice.prepare, voice

    def sound(self, text):
        return self._voice.sound(text)[:8000]


def delays_s(root, sitting, voice):
    training, test = (uka.takes(root, sitting, "silent", split) for split in ("train", "test"))
    bank = uka.bank(root, test, training, 400)
    recogniser = opened(enrol(training, "phrases", "en"), bank)
    recogniser.recognise(training[0].emg)
    voice.prepare(bank, threading.Event())
    files = {take.text: file for take in test if (file := uka.uncut(take))}
    starts = np.cumsum([0, *(len(x) for x, *_ in files.values())])
    ends = {
        text: start + file[2] for start, (text, file) in zip(starts, files.items(), strict=False)
    }
    parts = [x for x, *_ in files.values()]
    signal = replace(test[0].emg, samples=uka.spliced([*parts, parts[0]]))
    name, said = f"Replayed takes {secrets.token_hex(2)}", []
    with (
        broadcasting(Player(signal), name),
        closing(Timed(name)) as inlet,
        closing(Heard()) as out,
        closing(Mixer(out)) as mixer,
    ):
        engine = TextEngine(
            recogniser, Brief(voice), recogniser.spec.adapter(inlet.layout), inlet, mixer
        )

        def report(event):
            if event.kind is EventKind.SAID:
                said.append(event.texts[0])
                out.listen()

        engine.conversation.report = report
        engine.run(threading.Event(), starts[-1] / uka.RATE_HZ + 1)
    found = [
        onset - inlet.origin - ends[text] / uka.RATE_HZ
        for text, onset in zip(said, out.onsets, strict=True)
        if text in ends
    ]
    print(
        f"{sitting}: {len(found)} of {len(files)} said, {len(said) - len(found)} others;", end=" "
    )
    print(f"{out.underruns} underruns; ms:", np.round(1000 * np.sort(found)), flush=True)
    return found


if __name__ == "__main__":
    voice = SyntheticVoice(Settings())
    every = [s for sitting in uka.SITTINGS for s in delays_s(Path(sys.argv[1]), sitting, voice)]
    print("Median, 90th percentile, worst:", np.round(1000 * np.percentile(every, (50, 90, 100))))
