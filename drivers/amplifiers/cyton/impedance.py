"""Measures each electrode's contact, from the voltage of the board's 6 nA test current."""

import threading
import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from emgvoice.drivers.amplifiers.cyton import wire
from emgvoice.drivers.amplifiers.cyton.driver import Driver
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats

_SETTLE_S = 0.2  # skipped after the test current is switched on
_MEASURE_S = 0.8
_PATIENCE_S = 4.0  # the longest wait for those samples
_BAND_HZ = 5.0  # to each side of the test tone


def measure(cyton: Driver, stop: threading.Event) -> Iterator[tuple[str, str, float]]:
    """Yield the label, the pin (P or N) and the impedance in ohms of each electrode in use.

    They are measured one at a time, so that the test currents don't add up.
    """
    try:
        cyton.set_up()
        for channel in cyton.used:
            cyton.set_channel(channel, 1)  # at which a poor contact stays within range
            for pin in "PN":
                if stop.is_set():
                    return
                cyton.command(wire.lead_off_command(channel, pin))
                try:
                    samples = _listen(cyton)[:, channel]
                finally:
                    with suppress(EmgvoiceError):
                        cyton.halt()
                        cyton.command(wire.lead_off_command(channel, None))
                yield cyton.labels[channel], pin, ohms(samples, cyton.rate_hz)
    finally:
        cyton.stop()


def _listen(cyton: Driver) -> Floats:
    cyton.go()
    skipped, wanted = (round(seconds * cyton.rate_hz) for seconds in (_SETTLE_S, _MEASURE_S))
    rows: list[Floats] = []
    deadline = time.perf_counter() + _PATIENCE_S
    while len(rows) < skipped + wanted:
        if time.perf_counter() > deadline:
            raise EmgvoiceError(cyton.why_silent())
        for samples, lost in cyton.read():
            rows += [*samples[:1].repeat(lost, axis=0), *samples]
    return np.array(rows[-wanted:])


def ohms(samples_uv: Floats, rate_hz: float) -> float:
    """The impedance from one channel's (samples,) in µV, at a gain of 1 with the test current on.

    It is infinite for an input that is at full scale or flat. Offset and mains are left out.
    """
    if not np.ptp(samples_uv) or np.abs(samples_uv).max() > 0.9 * wire.full_scale_uv(1):
        return np.inf
    window = np.hanning(len(samples_uv))
    power = np.abs(np.fft.rfft((samples_uv - samples_uv.mean()) * window)) ** 2
    near = np.abs(np.fft.rfftfreq(len(window), 1 / rate_hz) - wire.LEAD_OFF_HZ) < _BAND_HZ
    rms_volts = 1e-6 * np.sqrt(2 * power[near].sum() / (len(window) * (window @ window)))
    if rate_hz < wire.RATE_HZ:
        # With a Daisy, each value is the mean of two.
        rms_volts /= np.cos(np.pi * wire.LEAD_OFF_HZ / wire.RATE_HZ)
    return max(float(np.sqrt(2) * rms_volts / wire.LEAD_OFF_AMPS) - wire.SERIES_OHMS, 0.0)
