"""Any table of numbers, with or without a header, a row of units and a clock column."""

import logging
import re
from dataclasses import replace

import numpy as np

from emgvoice.drivers.files.hints import Hints, numbered
from emgvoice.drivers.files.text.columns import (
    DECIMAL_COMMAS,
    Columns,
    read_columns,
    refuse_split_numbers,
)
from emgvoice.drivers.files.text.encoding import unguarded
from emgvoice.drivers.files.text.sheet import COMMENT, Sheet, is_numberlike
from emgvoice.drivers.streams.channels import (
    SECONDS_PER,
    Channel,
    Role,
    columns_with,
    is_unit,
    listed,
    signal_columns,
    words_of,
)
from emgvoice.drivers.streams.recording import Recording
from emgvoice.drivers.streams.timing import likely_tick_s, rate_from
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_, Message
from emgvoice.dsp.signals import numbered_labels, parse_unit

log = logging.getLogger(__name__)

_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\b(?:s?rate|fs))\W*(?:hz\W*)?(\d+(?:\.\d+)?)(?!,?\d)\s*(k?)",
    re.IGNORECASE,
)
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[(\[]([^()\[\]]*)[)\]]|[ _/]\s*(\S{1,12}))")


def matches(sheet: Sheet) -> bool:
    """Always, since this reader is tried last."""
    return True


def read(sheet: Sheet, hints: Hints) -> Recording:
    """The signal columns, at the rate that a note states, the hints give or a clock shows."""
    named = _header(sheet)
    if named is None:
        refuse_split_numbers(sheet)
    channels = _with_counter(sheet, named or numbered(sheet.width), renumber=named is None)
    # A column of words is no signal. One that starts empty may still be.
    usable = [
        channel if _holds_numbers(sheet, column, channel) else Channel("Label")
        for column, channel in enumerate(channels)
    ]
    signals = {column: channels[column] for column in signal_columns(usable)}
    if not signals:
        raise EmgvoiceError(
            N_("{path} holds no signal, only text, counters, clocks or markers ({labels})."),
            values={"path": sheet.path, "labels": listed([channel.label for channel in channels])},
            cure=N_("Choose the raw EMG instead."),
        )
    clock = _finest(sheet, columns_with(Role.CLOCK, channels))
    markers = columns_with(Role.MARKER, channels)
    columns = read_columns(sheet, signals, len(channels), clock, markers)
    stated = _STATED_RATE.search("\n".join(sheet.notes))
    if stated and float(stated[1]):
        return columns.recording(hints, float(stated[1]) * (1000 if stated[2] else 1))
    if clock is None or hints.rate_hz:
        return columns.recording(hints, None)
    return _by_clock(columns, channels[clock], hints)


def _header(sheet: Sheet) -> list[Channel] | None:
    above, units = list(sheet.above), []
    if above and all(is_unit(cell.strip("()[]")) for cell in above[-1].cells if cell):
        units = [cell.strip("()[]") for cell in above.pop().cells]
    line, names = above[-1] if above else (0, [])
    width = sheet.width
    if names and names[0].startswith(COMMENT):
        first = names[0].lstrip("#%/ ")
        names = [first, *names[1:]] if first or sheet.delimiter != " " else names[1:]
        names = names if len(names) == width else []
    whole = sheet.delimiter == "," and not any("." in "".join(row.cells) for row in sheet.probe)
    if len(names) == width - 1 > 0 and _rises_evenly(sheet, 0) == 1:
        names = ["", *names]  # R leaves out the name of its row numbers
    elif (whole and width == 2 * len(names)) or (1 < len(names) < width and not _is_note(names)):
        if whole or any(column >= len(names) for column in sheet.numeric):
            cure = DECIMAL_COMMAS if sheet.delimiter == "," else N_("Name every column.")
            cause = N_("there are {count} cells, but line {line} names {named}.")
            values = {"count": width, "line": line, "named": len(names)}
            raise sheet.problem(sheet.probe[0].line, Message(cause, values, cure))
    elif len(names) < width or _is_note(names):
        names = []
    if not names and not units:
        return None
    count = max(width, len(names))
    names, units = (cells + [""] * (count - len(cells)) for cells in (names, units))
    return list(map(_channel, names, units, numbered_labels(count)))


def _is_note(cells: list[str]) -> bool:
    return bool(_STATED_RATE.search(" ".join(cells)))


def _channel(name: str, unit: str, number: str) -> Channel:
    name = unguarded(name).translate(_WIDE_BRACKETS)
    if found := _WITH_UNIT.fullmatch(name):
        bare = found[3] and (parse_unit(found[3]) or found[3] in SECONDS_PER)
        if bare or (found[2] and is_unit(found[2])):
            name, unit = found[1], found[2] or found[3]
    elif parse_unit(name) and not unit:
        name, unit = "", name
    return Channel(number if not name or name.isdecimal() else name, unit)


def _holds_numbers(sheet: Sheet, column: int, channel: Channel) -> bool:
    cells = sheet.column(column)
    return sum(map(is_numberlike, cells)) * 2 >= len(cells)


def _rises_evenly(sheet: Sheet, column: int) -> float:
    """The step of a column that can only be a counter or clock, else 0."""
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in sheet.column(column)])
    except ValueError:
        return 0.0
    even = len(steps) > 1 and steps.min() > 0.5 * steps.max() > 0
    return float(steps.mean()) if even else 0.0


def _with_counter(sheet: Sheet, channels: list[Channel], *, renumber: bool) -> list[Channel]:
    """A first column that has no name, and rises evenly while the last does not, is no signal."""
    step = _rises_evenly(sheet, 0)
    unnamed = renumber or (channels[0].label == "EMG1" and sheet.names[0] in ("", "0"))
    long = len(sheet.probe) > 20 or not renumber
    if not (step and unnamed and long) or _rises_evenly(sheet, sheet.numeric[-1]):
        return channels
    if renumber:
        log.warning("Taking the first column of %s as a counter or clock.", sheet.path)
    first = Channel("Counter" if step == 1 else "Time")
    if all(c.label == n for c, n in zip(channels, numbered_labels(len(channels)), strict=True)):
        labels = numbered_labels(len(channels) - 1)
        return [first, *(replace(c, label=n) for c, n in zip(channels[1:], labels, strict=True))]
    return [first, *channels[1:]]


def _finest(sheet: Sheet, clocks: list[int]) -> int | None:
    return max(clocks, key=lambda column: len(set(sheet.column(column))), default=None)


def _by_clock(columns: Columns, clock: Channel, hints: Hints) -> Recording:
    assert columns.times is not None
    stated = [clock.unit.casefold(), *words_of(clock.label)]
    tick_s = next((SECONDS_PER[word] for word in stated if word in SECONDS_PER), None)
    guessed = tick_s is None
    tick_s = tick_s or likely_tick_s(columns.times)
    rate_hz = rate_from(columns.times * tick_s)
    if rate_hz and guessed and tick_s != 1:
        units = {1e-3: N_("milliseconds"), 1e-6: N_("microseconds")}
        unit = Message(units.get(tick_s, N_("nanoseconds")))
        notice = Message(
            N_("Taking '{label}' as {unit}, which gives {rate_hz:g} Hz."),
            {"label": clock.label, "unit": unit, "rate_hz": rate_hz},
            cure=N_("If that is wrong, name the unit in the column's header."),
            terminal_cure="Give --rate if that is wrong.",
        )
        log.warning(notice)
    return columns.recording(hints, rate_hz, tick_s)
