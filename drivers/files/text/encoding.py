"""How text is stored: its encoding, and the apostrophe that keeps a cell text in a spreadsheet."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from emgvoice.dsp import limits
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.messages import N_

# What a spreadsheet would run as a formula, or turn into a date, a truth value or another number.
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_CHANGED = re.compile(
    rf"'*(\s*[=+\-@\uff1d\uff0b\uff0d\uff20].*|[\t\r\n].*|true|false"
    rf"|(?!(0|[1-9]\d{{0,10}})$)[$(.]?\d[\d\s.,:/e%)+-]*([ap]m)?"
    rf"|{_MONTH}[ /-]?\d+|\d+[ /-]?{_MONTH})",
    re.IGNORECASE | re.DOTALL,
)


def guarded(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would run or convert the text."""
    return f"'{text}" if _CHANGED.fullmatch(text) else text


def unguarded(cell: str) -> str:
    """Without the apostrophe that `guarded` adds."""
    return cell[1:] if cell.startswith("'") and _CHANGED.fullmatch(cell[1:]) else cell


def unicode_encoding(head: bytes) -> str:
    """UTF-16 or UTF-32 where a byte-order mark or zero bytes show it, and else UTF-8."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[0:64:2], head[1:64:2]
    for letters, zeros, name in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if 0 not in letters and zeros.count(0) > 0.8 * len(zeros):
            return name
    return "utf-8-sig"


def likely_encoding(head: bytes) -> str | None:
    """Unicode if the first bytes decode so, else Latin-1, and None if they are binary.

    It is for files of numbers, where a wrong code page can spoil a label at most.
    """
    for name in (unicode_encoding(head), "latin-1"):
        try:
            text = codecs.getincrementaldecoder(name)().decode(head)
        except UnicodeError:
            continue
        return None if re.search("[\0-\x08\x0e-\x19]", text.rstrip("\0")) else name
    return None


def read_bytes(path: Path, most: int) -> bytes:
    """A whole file of up to `most` bytes. A pipe has no size, so the limit holds while reading."""
    cure = N_("Check that it is the right file, or give a part of it.")
    with file_errors("read", path), path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        limits.check(path, size, most, N_("bytes"), cure)
        content = file.read(size or most + 1)
    limits.check(path, len(content), most, N_("bytes or more"), cure)
    return content


def read_text(path: Path) -> str:
    """A whole file in UTF-8, 16 or 32. A code page is refused, as the file can't say which."""
    content = read_bytes(path, limits.TEXT)
    try:
        return content.decode(unicode_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise EmgvoiceError(
            N_("{path}, line {line}, is not UTF-8 text."),
            values={
                "path": path,
                "line": line,
                "file_type": "CSV UTF-8" if path.suffix.lower() == ".csv" else "UTF-8",
            },
            cure=N_("Save the file as '{file_type}'."),
        ) from error


def is_plain(line: str) -> bool:
    """Whether it is free of control characters. Emoji and their joiners are text."""
    return not any(unicodedata.category(c) in ("Cc", "Cs") for c in " ".join(line.split()))


def keyword(typed: str) -> str:
    """A typed word without what typing adds: capitals, wide letters, blanks, a full stop."""
    return unicodedata.normalize("NFKC", typed).casefold().strip(" .")
