"""BrainFlow's own files. They have no header, so the board is known by where the clock stands."""

from dataclasses import dataclass

import numpy as np

from emgvoice.drivers.files.hints import Hints, numbered
from emgvoice.drivers.files.text.columns import read_columns
from emgvoice.drivers.files.text.sheet import Sheet
from emgvoice.drivers.streams.recording import Recording
from emgvoice.drivers.streams.timing import rate_from

# Time stamps are taken on arrival, and the synthetic board runs slow.
_NEAR = 0.15


@dataclass(frozen=True)
class _Board:
    """The counter is column 0, and the signals follow it. A marker follows the clock, if any."""

    channels: int
    rates_hz: tuple[float, ...]


# By the column of the Unix time.
_BOARDS = {
    22: _Board(8, (250, 1000)),  # Cyton
    30: _Board(16, (125, 250, 1000)),  # Cyton and Daisy, or the synthetic board
    29: _Board(16, (250,)),  # the synthetic board until 2021
    13: _Board(4, (200, 1600)),  # Ganglion
    9: _Board(8, (500,)),  # gForce Pro
    3: _Board(2, (500,)),  # gForce Dual
    2: _Board(1, (1000,)),  # Callibri EMG
    33: _Board(32, (512,)),  # FreeEEG32
}
_STOP_BYTE = 20  # the column in which a Daisy's file has each packet's last byte


def _clock(sheet: Sheet) -> int | None:
    for column in (sheet.width - 2, sheet.width - 1):
        if column in _BOARDS and column in sheet.numeric:
            whole = [cell.replace(",", ".").partition(".") for cell in sheet.column(column)]
            if all(len(seconds) == 10 and seconds.isdecimal() for seconds, _, _ in whole):
                return column
            if all(rest.upper().endswith(("E+09", "E9")) for _, _, rest in whole):
                return column
    return None


def matches(sheet: Sheet) -> bool:
    """Whether it has a counter, a board's clock column, and no header but the numbers of pandas."""
    unnamed = len(sheet.names) < sheet.width or all(name.isdecimal() for name in sheet.names)
    counted = 2 * sum(map(_is_count, sheet.column(0))) > len(sheet.probe)
    return unnamed and counted and _clock(sheet) is not None


def _is_count(cell: str) -> bool:
    whole, _, decimals = cell.replace(",", ".").partition(".")
    return (whole.isdecimal() and not decimals.strip("0")) or "e" in cell.casefold()


def read(sheet: Sheet, hints: Hints) -> Recording:
    """The board's signals in µV, at the rate that its clock column shows."""
    clock = _clock(sheet)
    assert clock is not None
    board = _BOARDS[clock]
    signals = dict(enumerate(numbered(board.channels, "uV"), 1))
    columns = read_columns(sheet, signals, sheet.width, clock, range(clock + 1, sheet.width))
    assert columns.times is not None
    rate_hz = rate_from(columns.times)
    if rate_hz is None:
        rate_hz = board.rates_hz[0] if len(board.rates_hz) == 1 else None
    else:
        nominal_hz = board.rates_hz[
            int(np.abs(np.log(np.divide(board.rates_hz, rate_hz))).argmin())
        ]
        rate_hz = nominal_hz if abs(rate_hz / nominal_hz - 1) < _NEAR else rate_hz
    simulated = board.channels == 16 and not _has_stop_byte(sheet)
    return columns.recording(hints, None if hints.rate_hz else rate_hz, 1.0, simulated=simulated)


def _has_stop_byte(sheet: Sheet) -> bool:
    """Where a Daisy keeps its packets' last byte, the synthetic board has a gyroscope."""
    cells = sheet.column(_STOP_BYTE)
    return all(_is_count(cell) for cell in cells)
