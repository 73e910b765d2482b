"""Writes XDF so that a crash at any moment leaves a file that opens.

Chunks are appended in batches. A batch is written with a first byte that no chunk can start with,
and ends in a boundary chunk, so readers skip it. That byte is put right once the batch is on disk.
"""

import os
import struct
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgvoice.drivers.files.binary.xdf_chunks import BOUNDARY, FORMAT_VERSION, MAGIC, Tag
from emgvoice.drivers.streams.description import NUMBER_TYPES, Description
from emgvoice.drivers.system.atomic import claim
from emgvoice.dsp.kernel import Floats

_OFFSET_EVERY_S = 5.0


@dataclass
class _Stream:
    key: bytes
    description: Description
    count: int = 0
    first_s: float = 0.0
    last_s: float = 0.0
    offset_due_s: float = -np.inf


class XdfWriter:
    """Makes a new file that its owner alone can read. All stamps are on one clock.

    It gets its name with the first stream's first samples, so that a file of that name always
    opens. Methods raise OSError.
    """

    def __init__(self, path: Path, streams: Sequence[Description]) -> None:
        self._streams = [_Stream(struct.pack("<I", k), each) for k, each in enumerate(streams, 1)]
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        head = MAGIC + _chunk(
            Tag.FILE_HEADER, _xml(version="1.0", datetime=now, emgvoice_format=FORMAT_VERSION)
        )
        for stream in self._streams:
            head += _chunk(Tag.STREAM_HEADER, stream.key + stream.description.to_xml())
        self._pending: list[bytes] = []
        self._size = len(head)
        self._path = path
        self._descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".unfinished-")
        self._unnamed: Path | None = Path(name)
        try:
            self._write(0, head)
        except OSError:
            self.close()
            raise

    def add(self, index: int, values: NDArray[Any], stamps: Floats) -> None:
        """Queue (samples, channels) and their stamps for the stream at `index`, until `commit`.

        Strings come as bytes.
        """
        stream = self._streams[index]
        if not len(stamps):
            return
        if stamps[0] >= stream.offset_due_s:
            # Readers expect these, though nothing needs correcting.
            offset = struct.pack("<dd", stamps[0], 0.0)
            self._pending.append(_chunk(Tag.CLOCK_OFFSET, stream.key + offset))
            stream.offset_due_s = stamps[0] + _OFFSET_EVERY_S
        rows = _rows(stream.description.value_type, values, stamps)
        self._pending.append(_chunk(Tag.SAMPLES, stream.key + _count(len(stamps)) + rows))
        stream.first_s = stream.first_s if stream.count else float(stamps[0])
        stream.count, stream.last_s = stream.count + len(stamps), float(stamps[-1])

    def commit(self) -> None:
        """Put what was added on the disk. After a failure the file is as it was before."""
        if not self._pending:
            return
        batch = bytearray().join([*self._pending, _chunk(Tag.BOUNDARY, BOUNDARY)])
        first, batch[0], self._pending = bytes(batch[:1]), 0, []
        try:
            self._write(self._size, batch)
            os.fsync(self._descriptor)
            self._write(self._size, first)
        except OSError:
            with suppress(OSError):
                os.ftruncate(self._descriptor, self._size)
            raise
        self._size += len(batch)
        if self._unnamed and self._streams[0].count:
            self._name(self._unnamed)

    def _name(self, unnamed: Path) -> None:
        os.fsync(self._descriptor)
        os.close(self._descriptor)  # Windows cannot rename a file that is open
        try:
            claim(unnamed, self._path)
            self._unnamed = None
        finally:
            flags = os.O_WRONLY | getattr(os, "O_BINARY", 0)
            self._descriptor = os.open(self._unnamed or self._path, flags)

    def finish(self) -> None:
        """Add the footers, which tell a reader that nothing is missing."""
        for stream in self._streams:
            footer = _xml(
                first_timestamp=stream.first_s,
                last_timestamp=stream.last_s,
                sample_count=stream.count,
            )
            self._pending.append(_chunk(Tag.FOOTER, stream.key + footer))
        self.commit()
        os.fsync(self._descriptor)

    def close(self) -> None:
        """Release the file, without a commit. One that never got its name is removed."""
        os.close(self._descriptor)
        if self._unnamed:
            self._unnamed.unlink(missing_ok=True)

    def _write(self, at: int, content: bytes | bytearray) -> None:
        os.lseek(self._descriptor, at, os.SEEK_SET)
        rest = memoryview(content)
        while rest:
            rest = rest[os.write(self._descriptor, rest) :]


def bytes_per_second(stream: Description) -> float:
    """How fast a stream's values and stamps fill the disk."""
    size = np.dtype(NUMBER_TYPES.get(stream.value_type, "u1")).itemsize
    return stream.rate_hz * (9 + size * len(stream.channels))


def _count(number: int) -> bytes:
    return struct.pack("<BI", 4, number)


def _chunk(tag: Tag, content: bytes) -> bytes:
    return _count(len(content) + 2) + struct.pack("<H", tag) + content


def _xml(**entries: object) -> bytes:
    inside = "".join(f"<{tag}>{value}</{tag}>" for tag, value in entries.items())
    return f'<?xml version="1.0"?><info>{inside}</info>'.encode()


def _rows(value_type: str, values: NDArray[Any], stamps: Floats) -> bytes:
    if value_type == "string":
        return b"".join(
            struct.pack("<Bd", 8, stamp) + b"".join(_count(len(text)) + text for text in row)
            for stamp, row in zip(stamps, values, strict=True)
        )
    layout = [
        ("flag", "u1"),
        ("stamp", "<f8"),
        ("values", NUMBER_TYPES[value_type], values.shape[1:]),
    ]
    rows = np.empty(len(stamps), np.dtype(layout))
    rows["flag"], rows["stamp"], rows["values"] = 8, stamps, values
    return rows.tobytes()
