"""Works out from a sketch's first lines what its text does not state: rate, columns and scale."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emgvoice.drivers.amplifiers.serial.wire import Converter, Line
from emgvoice.drivers.streams.channels import Channel, Role, is_envelope, listed, role_of
from emgvoice.drivers.streams.description import emg_channel
from emgvoice.drivers.streams.timing import tidy_rate_hz
from emgvoice.dsp.emg.frontend import LOWEST_RATE_HZ
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_, Message
from emgvoice.dsp.signals import MICROVOLTS_PER

log = logging.getLogger(__name__)

_USUAL_BITS = (10, 12, 14, 16, 24, 32)
_RESONATOR_DOUBT = 0.01  # a measured rate within this share of a usual one is taken as that
_ENVELOPE_TOP_HZ = 20  # an envelope has almost no power above this
_MEASURED = (Role.SIGNAL, Role.SPARE)


@dataclass(frozen=True)
class SketchHints:
    """What the user says about the sketch. With a `unit`, its numbers are voltages, not counts."""

    rate_hz: float | None = None
    unit: str | None = None
    bits: int | None = None
    volts: float | None = None
    gain: float = Converter.gain
    raw: bool = False


@dataclass(frozen=True)
class Columns:
    """What each number of a line means. The arrays are (columns,).

    A channel is (value - centre) × scale, in µV for raw EMG. A value beyond `most` is damage.
    """

    channels: tuple[Channel, ...]
    centres: Floats
    scales: Floats
    most: Floats


def measured_rate_hz(times_s: Floats, counts: Floats) -> float:
    """Lines a second, from how many had come by each time. The promptest arrivals set the pace."""
    rate_hz = (counts[-1] - counts[0]) / (times_s[-1] - times_s[0])
    third_s = (times_s[-1] - times_s[0]) / 3
    ends = times_s <= times_s[0] + third_s, times_s >= times_s[-1] - third_s
    for _ in range(3):
        a, b = (np.where(end, counts - rate_hz * times_s, -np.inf).argmax() for end in ends)
        rate_hz = (counts[b] - counts[a]) / (times_s[b] - times_s[a])
    return tidy_rate_hz(float(rate_hz), _RESONATOR_DOUBT)


def usual_width(lines: Sequence[Line]) -> int:
    """The commonest number of values in a line that has any."""
    return Counter(len(line.values) for line in lines if line.values).most_common(1)[0][0]


def survey(lines: Sequence[Line], rate_hz: float, told: SketchHints) -> Columns:
    """Tell raw EMG from envelopes, counters and clocks, and find each column's scale."""
    width = usual_width(lines)
    table = np.array([line.values for line in lines if len(line.values) == width])
    found = [_kind(label, table[:, k]) for k, label in enumerate(_labels(lines, width))]
    measured = [k for k, channel in enumerate(found) if role_of(channel) in _MEASURED]
    if not measured:
        raise EmgvoiceError(
            N_("The sketch prints only counters or clocks."), cure=N_("Have it print the EMG.")
        )
    converter = _converter(table[:, measured], told)
    half = np.inf if told.unit else 2.0 ** (converter.bits - 1)
    scale = MICROVOLTS_PER[told.unit] if told.unit else converter.uv_per_count
    centres, scales, most = np.zeros(width), np.ones(width), np.full(width, np.inf)
    for number, k in enumerate(measured, 1):
        column, label = table[:, k], found[k].label
        if not told.raw and (is_envelope(found[k]) or _is_slow(column, rate_hz, half)):
            found[k] = Channel(label or f"Envelope{number}", told.unit or "counts", "Envelope")
            continue
        facts = {} if told.unit else {"gain": told.gain, "full_scale": round(half * scale)}
        found[k] = emg_channel(label or f"EMG{number}", "uV", **facts)
        # A sketch that filters prints values around zero.
        centres[k] = 0 if told.unit or column.min() < 0 else half
        scales[k], most[k] = scale, 2 * half
    _tell(found, rate_hz, None if told.unit else converter)
    return Columns(tuple(found), centres, scales, most)


def _labels(lines: Sequence[Line], width: int) -> tuple[str, ...]:
    """Those on the values, or else a line of names just before the first values."""
    own = Counter(line.labels for line in lines if len(line.values) == width).most_common(1)[0][0]
    first = next(k for k, line in enumerate(lines) if len(line.values) == width)
    above = lines[first - 1].text if first else ""
    names = tuple(name.strip(" :") for name in re.split("[,;\t]", above))
    plain = all(re.fullmatch(r"[A-Za-z_][\w.-]*", name) for name in names)
    return names if not any(own) and len(names) == width > 1 and plain else own


def _kind(label: str, column: Floats) -> Channel:
    steps = np.diff(column)
    if role_of(Channel(label)) is Role.SIGNAL and len(steps) > 10:
        if np.mean(steps == 1) > 0.9:
            return Channel(label or "Counter", kind="Counter")
        if np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > 0.4:
            return Channel(label or "Clock", kind="Timestamp")
    return Channel(label)


def _converter(counts: Floats, told: SketchHints) -> Converter:
    top = float(np.quantile(np.abs(counts), 0.99, axis=0).max())
    bits = told.bits or next((bits for bits in _USUAL_BITS if top < 2**bits), _USUAL_BITS[-1])
    if top >= 2**bits and not told.unit:
        raise EmgvoiceError(
            N_("The sketch prints {largest:.0f}, too much for {bits} bits."),
            values={"largest": top, "bits": bits},
            cure=N_("Check the field Bits."),
            terminal_cure="Check --bits.",
        )
    converter = Converter(bits, gain=told.gain)
    return replace(converter, volts=told.volts or (converter.volts if bits <= 10 else 3.3))


def _is_slow(column: Floats, rate_hz: float, half: float) -> bool:
    """Raw EMG swings fast around half the supply. An envelope rests near zero, and swells."""
    if rate_hz < LOWEST_RATE_HZ:
        return True
    if column.min() < 0 or not np.ptp(column):
        return False
    power = np.abs(np.fft.rfft((column - column.mean()) * np.hanning(len(column)))) ** 2
    fast = power[np.fft.rfftfreq(len(column), 1 / rate_hz) > _ENVELOPE_TOP_HZ].sum() / power.sum()
    swells = fast < 0.05 and column.std() > 0.2 * column.mean()
    return bool(swells or np.median(column) < 0.4 * half < np.inf)


def _tell(channels: Sequence[Channel], rate_hz: float, converter: Converter | None) -> None:
    slow = [channel.label for channel in channels if is_envelope(channel)]
    raw = any(channel.kind == "EMG" for channel in channels)
    if slow:
        notice = Message(
            N_(
                "A slow envelope, not raw EMG, which cannot drive a voice: {labels}, at "
                "{rate_hz:g} Hz."
            ),
            {"labels": listed(slow), "rate_hz": rate_hz},
            cure=N_(
                "For the raw signal, wire the sensor's RAW pin (on a MyoWare, not ENV or SIG) "
                "and print it 500 times a second or more, with no delay() or smoothing. If it "
                "is raw, tick 'take no column for an envelope'."
            ),
            terminal_cure=(
                "For the raw signal, wire the sensor's RAW pin (on a MyoWare, not ENV or SIG) "
                "and print it 500 times a second or more, with no delay() or smoothing. If it "
                "is raw, give --raw."
            ),
        )
        log.warning(notice)
    if raw and converter:
        log.info(
            "Taking a count as %.3g µV: %d bits over %g V, behind a gain of %g. "
            "If that is wrong, give --bits, --volts and --gain.",
            converter.uv_per_count,
            converter.bits,
            converter.volts,
            converter.gain,
        )
