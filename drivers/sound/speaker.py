"""A sound device, chosen by name, that is reopened when it disappears."""

import time
from collections.abc import Sequence
from typing import Any

from emgvoice.drivers.libraries import sounddevice
from emgvoice.drivers.sound import devices
from emgvoice.drivers.sound.buffer import PlayBuffer
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats

# PortAudio has no event for an unplugged device: its callbacks just stop.
LOST_AFTER_S = 1.0
RETRY_EVERY_S = 0.5
# An idle sound server can hold back the first callbacks for two seconds.
_FIRST_CALL_S = 3.0


class Speaker:
    """Plays 16 kHz sound at the device's own rate. `name` None is the system's default."""

    def __init__(self, name: str | None = None) -> None:
        self._name = name
        self._stream: Any = None
        self._earlier_underruns = self._device_underruns = 0
        self._open()

    def _open(self) -> None:
        library = sounddevice()
        with devices.LOCK:
            device = devices.choose(self._name)
            self._buffer = PlayBuffer(device.rate_hz)
            self._calls, self._lost_at = 0, time.perf_counter() + _FIRST_CALL_S
            try:
                self._stream = library.OutputStream(
                    device=device.index,
                    samplerate=device.rate_hz,
                    channels=min(device.channels, 2),
                    dtype="float32",
                    latency="low",
                    callback=self._callback,
                )
                devices.IN_USE.add(self)
                self._stream.start()
            except library.PortAudioError as error:
                self._release()
                raise EmgvoiceError(
                    f"The sound device '{device.name}' does not open ({error}). Close other "
                    "programs that use it, or choose another with --output-device."
                ) from error

    def _callback(self, out: Floats, frames: int, timing: Any, status: Any) -> None:
        self._buffer.fill(out[:, 0])
        out[:, 1:] = out[:, :1]
        self._device_underruns += bool(status.output_underflow)
        self._calls += 1
        self._lost_at = time.perf_counter() + (LOST_AFTER_S if self._steady else _FIRST_CALL_S)

    @property
    def _steady(self) -> bool:
        return self._calls > 12  # more than it takes to fill the device's own buffer

    def wait_until_ready(self) -> None:
        while not self._steady and time.perf_counter() < self._lost_at:
            time.sleep(0.005)

    def is_working(self) -> bool:
        """Call this often: it also reopens a lost device."""
        if time.perf_counter() < self._lost_at:
            return self._stream is not None
        self._release()
        try:
            underruns = self._buffer.underruns
            self._open()
            self._earlier_underruns += underruns
        except EmgvoiceError:
            self._lost_at = time.perf_counter() + RETRY_EVERY_S
        return False

    @property
    def underruns(self) -> int:
        return self._earlier_underruns + self._device_underruns + self._buffer.underruns

    @property
    def delays_s(self) -> Sequence[float]:
        """For the last minute's hops, from the oldest sample to its sound entering the callback."""
        return self._buffer.delays_s

    def write(self, sound: Floats, taken_at: float) -> None:
        self._buffer.write(sound, taken_at)

    def pause(self, seconds: float) -> None:
        """Nothing to do: the device keeps its own time."""

    def close(self) -> None:
        if self._stream is not None:
            time.sleep(min(self._buffer.queued_s, 0.1) + 0.05)  # let the ending play
        self._release()

    def _release(self) -> None:
        with devices.LOCK:
            if self._stream is not None:
                self._stream.close(ignore_errors=True)
            self._stream = None
            devices.IN_USE.discard(self)
