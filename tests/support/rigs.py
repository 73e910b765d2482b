"""Emulators, drivers and listeners, each running beside the test."""

import secrets
import threading
from contextlib import closing, contextmanager
from socket import gethostname

import numpy as np

from emgvoice.drivers.amplifiers.pump import Pump
from emgvoice.drivers.emulators.rig import Faults, Rig
from emgvoice.drivers.lsl import discovery
from emgvoice.drivers.lsl.tap import Tap
from emgvoice.drivers.streams.recording import Recording
from emgvoice.drivers.system.background import in_background
from emgvoice.dsp.signals import Layout, Signal, numbered_labels
from support.signals import until


def recording_of(samples, rate_hz, simulated=False):
    layout = Layout("made up", numbered_labels(samples.shape[1]), rate_hz, "uV", simulated)
    return Recording.of(Signal(layout, samples))


def noise(rate_hz, channels, size_uv=200, seconds=20):
    samples = np.random.default_rng(0).normal(0, size_uv, (rate_hz * seconds, channels))
    return recording_of(samples, rate_hz)


@contextmanager
def beside(run):
    """Calls `run(stop)` in a thread. Its failure is raised on leaving."""
    with in_background("beside", run) as running:
        yield running
    running.result()


@contextmanager
def emulating(device, **faults):
    rig = Rig(device, Faults(**faults))
    with beside(rig.run):
        yield rig


class Listener:
    """Hears a stream from when it is made."""

    def __init__(self, name):
        self._tap = Tap(discovery.find(name, threading.Event()))
        self._marker_taps = [Tap(stream) for stream in discovery.companions(name, gethostname())]
        for tap in (*self._marker_taps, self._tap):
            tap.start()
        self.description, self.markers = self._tap.description, []
        self.values, self.stamps = np.empty((0, len(self.description.channels))), np.empty(0)

    def until(self, condition):
        def pulled():
            values, stamps = self._tap.pull()
            self.values, self.stamps = np.r_[self.values, values], np.r_[self.stamps, stamps]
            for tap in self._marker_taps:
                self.markers += [row[0].decode() for row in tap.pull().values]
            return condition()

        until(pulled)

    def take(self, count):
        self.until(lambda: len(self.values) >= count)
        return self.values[:count]

    def close(self):
        for tap in (*self._marker_taps, self._tap):
            tap.close()


@contextmanager
def pumping(driver, channels=None):
    """Gives a listener that has heard the stream from its first sample, and has the `pump`."""
    name = f"pump {secrets.token_hex(4)}"
    pump = Pump(driver, name, channels)
    pump.open(threading.Event())
    with closing(Listener(name)) as listener, beside(pump.run) as running:
        listener.pump, listener.running = pump, running
        yield listener


def assert_played(heard, recording, step_uv, filled=0):
    """`heard` is a stretch of the recording, in step, but for so many repeats of a sample."""
    samples = recording.signal().samples
    heard = heard[:, : samples.shape[1]]
    start = np.abs(samples - heard[0]).max(axis=1).argmin()
    wrong = np.flatnonzero(
        np.abs(samples[start : start + len(heard)] - heard).max(axis=1) > step_uv
    )
    assert len(wrong) == filled
    np.testing.assert_array_equal(heard[wrong], heard[wrong - 1])
