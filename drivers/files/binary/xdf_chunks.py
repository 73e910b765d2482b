"""The chunks of an XDF file, as far as they are intact."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emgvoice.drivers.streams.description import NUMBER_TYPES, Description
from emgvoice.dsp import limits
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_

MAGIC = b"XDF:"
BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")  # a boundary chunk's content
# Of what emgvoice's own recordings hold, stated in their file header.
FORMAT_VERSION = 1
_SCAN_BYTES = 1 << 16


class Tag(IntEnum):
    """The kinds of chunk, as the format numbers them."""

    DAMAGE = 0  # not in the format: stands for bytes that had to be skipped
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    FOOTER = 6


class Piece(NamedTuple):
    """A chunk's content, and where in the file it starts. `cut` is one that the file ends in."""

    tag: int
    at_byte: int
    content: bytes
    cut: bool = False


def pieces(file: BinaryIO, size: int) -> Iterator[Piece]:
    """Yield each chunk of a file of `size` bytes. After damage, go on from the next boundary."""
    at = len(MAGIC)
    while at < size:
        file.seek(at)
        head = file.read(11)
        try:
            length, used = _count(head, 0)
            (tag,) = struct.unpack_from("<H", head, used)
        except (ValueError, struct.error):
            length = used = tag = 0
        start, end = at + used + 2, at + used + length
        if length >= 2 and end <= size:
            yield Piece(tag, start, _content(file, start, end))
            at = end
            continue
        resume = _after_boundary(file, at + 1)
        if resume is None and tag == Tag.SAMPLES and length >= 2:
            yield Piece(tag, start, _content(file, start, size), cut=True)
        yield Piece(Tag.DAMAGE, at, b"")
        at = resume or size


def _content(file: BinaryIO, start: int, end: int) -> bytes:
    cure = N_("If it is not damaged, save it in shorter chunks.")
    limits.check(file.name, end - start, limits.CHUNK, N_("bytes in one chunk"), cure)
    file.seek(start)
    return file.read(max(end - start, 0))


def _after_boundary(file: BinaryIO, at: int) -> int | None:
    while file.seek(at) and len(block := file.read(_SCAN_BYTES)) >= len(BOUNDARY):
        if (found := block.find(BOUNDARY)) >= 0:
            return at + found + len(BOUNDARY)
        at += len(block) - len(BOUNDARY) + 1
    return None


def _count(content: bytes, at: int) -> tuple[int, int]:
    """A number of variable width, and where it ends."""
    width = content[at] if at < len(content) else 0
    if width not in (1, 4, 8) or at + 1 + width > len(content):
        raise ValueError("not a count")
    return int.from_bytes(content[at + 1 : at + 1 + width], "little"), at + 1 + width


def numbers(content: bytes, stream: Description, *, cut: bool) -> tuple[Floats, NDArray[Any]]:
    """Parse a samples chunk into stamps (samples,) and values (samples, channels).

    A stamp is NaN where there is none. A malformed chunk raises ValueError, unless it is `cut`.
    """
    row = np.dtype((NUMBER_TYPES[stream.value_type], (len(stream.channels),)))
    count, at = _count(content, 4)
    stamped = np.dtype([("flag", "u1"), ("stamp", "<f8"), ("values", row)])
    if len(content) - at == count * stamped.itemsize:
        rows = np.frombuffer(content, stamped, count, at)
        if (rows["flag"] == 8).all():
            return rows["stamp"].copy(), rows["values"]
    stamps: list[float] = []
    values: list[bytes] = []
    while len(values) < count and at < len(content):
        start = at + 1 + content[at]
        if content[at] not in (0, 8) or start + row.itemsize > len(content):
            break
        stamps.append(struct.unpack_from("<d", content, at + 1)[0] if content[at] else np.nan)
        at = start + row.itemsize
        values.append(content[start:at])
    if not cut and (len(values), at) != (count, len(content)):
        raise ValueError("the samples do not fill their chunk")
    return np.array(stamps), np.frombuffer(b"".join(values), row)


def texts(content: bytes, stream: Description) -> Iterator[tuple[float, str]]:
    """Yield each stamp and text of a samples chunk of strings, with its channels joined."""
    count, at = _count(content, 4)
    for _ in range(count):
        flag = content[at : at + 1]
        stamp, at = np.nan, at + 1
        if flag == b"\x08" and at + 8 <= len(content):
            stamp, at = struct.unpack_from("<d", content, at)[0], at + 8
        cells = []
        for _ in stream.channels:
            length, at = _count(content, at)
            if at + length > len(content):
                raise ValueError("a text is cut short")
            cells.append(content[at : at + length].decode(errors="replace"))
            at += length
        yield stamp, ", ".join(cells)
