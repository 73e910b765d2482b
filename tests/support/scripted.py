"""Runs an engine on prepared chunks, as fast as it can."""

import threading
from contextlib import closing

import soundfile

from emgvoice.dsp.signals import Chunk


class Script:
    """A source that hands over prepared chunks at once, and calls any function among them."""

    def __init__(self, layout, steps):
        self.layout, self._steps = layout, iter(steps)

    def read(self, wanted, timeout_s):
        step = next(self._steps, None)
        return (step() or self.read(wanted, timeout_s)) if callable(step) else step


def chunks(samples, start_s=0.0, rate_hz=1000.0):
    ends = range(10, len(samples) + 1, 10)
    return [Chunk(samples[end - 10 : end], start_s + end / rate_hz) for end in ends]


def heard(engine, path):
    file = getattr(engine.output, "output", engine.output)  # it may be behind a mixer
    with closing(file), closing(engine.output):
        engine.run(threading.Event())
    return soundfile.read(path)[0]
