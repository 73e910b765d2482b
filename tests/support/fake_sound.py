"""A stand-in for the sounddevice module, whose devices can be plugged and unplugged."""

import itertools
import threading
import time
from types import SimpleNamespace

import numpy as np


class FakeSound:
    class PortAudioError(Exception):
        pass

    def __init__(self, heard=lambda name, block: None):
        self.heard = heard
        self.plugged = {"Built-in": 48000.0, "USB headset": 44100.0}
        self.default = SimpleNamespace(device=(0, 0))
        self.streams = []
        self._initialize()

    def _initialize(self):
        self._initialized = 1
        self.listed = list(self.plugged.items())  # frozen until the next start, as in PortAudio

    def _terminate(self):
        assert not any(stream.active for stream in self.streams), "this would end a live stream"
        self._initialized = 0

    def query_hostapis(self):
        return [{"name": "Fake"}]

    def query_devices(self):
        common = {"hostapi": 0, "max_output_channels": 2, "max_input_channels": 1}
        return [
            {"name": name, "index": index, "default_samplerate": rate, **common}
            for index, (name, rate) in enumerate(self.listed)
        ]

    def OutputStream(self, device, samplerate, channels, callback, **_):
        name, rate = self.listed[device]
        if self.plugged.get(name) != samplerate:
            raise self.PortAudioError("Invalid sample rate")
        self.streams.append(_Stream(self, name, rate, channels, callback))
        return self.streams[-1]

    def InputStream(self, samplerate, callback, **options):
        """Hears a tone of 440 Hz."""
        counted = itertools.count(0, 256)

        def hear(block, *more):
            block[:, 0] = 0.5 * np.sin(
                2 * np.pi * 440 * (next(counted) + np.arange(256)) / samplerate
            )
            callback(block, *more)

        return self.OutputStream(samplerate=samplerate, callback=hear, **options)


class _Stream:
    def __init__(self, library, name, rate, channels, callback):
        self.name, self.active, self.played = name, False, []
        self._thread = threading.Thread(target=self._run, args=(library, rate, channels, callback))

    def start(self):
        self.active = True
        self._thread.start()

    def _run(self, library, rate, channels, callback):
        due = time.perf_counter()
        while self.active and self.name in library.plugged:
            out = np.full((256, channels), np.nan, np.float32)
            callback(out, 256, None, SimpleNamespace(output_underflow=False, input_overflow=False))
            self.played.append(out)
            library.heard(self.name, out)
            due += 256 / rate
            time.sleep(max(due - time.perf_counter(), 0))
        self.active = False

    def close(self, ignore_errors):
        self.active = False
        self._thread.join()
