"""The text of Arduino's Serial Plotter, and the converter whose counts it prints."""

import re
from dataclasses import dataclass
from typing import NamedTuple

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?"
_FIELD = re.compile(rf"(?:([^\W\d][\w. -]*?) *[:=] *)?({_NUMBER})(?:[,;\s]+|$)", re.ASCII)
_UNPRINTABLE = re.compile(r"[^\t -~]|\b(nan|inf|ovf)\b")
_LONGEST_LINE = 4096


@dataclass(frozen=True)
class Converter:
    """An analogue-to-digital converter of `bits` over `volts`, behind a sensor's `gain`.

    The default gain is what users report of MyoWare's RAW pin.
    """

    bits: int = 10
    volts: float = 5.0
    gain: float = 200.0

    @property
    def uv_per_count(self) -> float:
        """One step of the converter, as a voltage at the electrodes."""
        return float(1e6 * self.volts / self.gain / 2**self.bits)


class Line(NamedTuple):
    """One printed line. `values` is empty for a banner, a line of labels or a damaged line."""

    text: str
    labels: tuple[str, ...] = ()
    values: tuple[float, ...] = ()

    @property
    def is_damaged(self) -> bool:
        """For a line that is no sample: whether it was meant to be one."""
        return bool(self.values or _UNPRINTABLE.search(self.text) or re.match(r"-?\d", self.text))


def parse(text: str) -> Line:
    """Read a line of numbers, each perhaps as `label:value`. Any other line has no values."""
    text, at, fields = text.strip("\r\t >"), 0, []
    while at < len(text):
        if not (field := _FIELD.match(text, at)):
            return Line(text)
        fields.append(field)
        at = field.end()
    return Line(text, tuple(f[1] or "" for f in fields), tuple(float(f[2]) for f in fields))


class Decoder:
    """Cuts a stream of bytes into parsed lines."""

    def __init__(self) -> None:
        self._rest, self._begun = "", False

    def push(self, content: bytes) -> list[Line]:
        """The lines that these bytes complete. The very first is dropped if it may be cut."""
        *texts, rest = (self._rest + content.decode("latin-1")).split("\n")
        self._rest = rest[:_LONGEST_LINE]
        lines = [parse(text) for text in texts]
        if lines and not self._begun:
            self._begun = True
            return lines[1:] if lines[0].is_damaged else lines  # it may be the end of a line
        return lines
