"""CSV tables, as programs and spreadsheets save them."""

import csv
import io
from collections import Counter
from pathlib import Path

from emgvoice.drivers.files.text.encoding import read_text, unguarded
from emgvoice.dsp import limits
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_, Message

_HEADER_WITHIN_ROWS = 20


def read_table(path: Path, required: tuple[str, ...]) -> list[tuple[int, dict[str, str]]]:
    """The line number and cells of each row under the header that has the required columns."""
    text = read_text(path)
    for delimiter in ",;\t":
        lines = io.StringIO(text, newline="")
        reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=True)
        rows, broken = [], None
        try:
            for row in reader:
                if any(cells := [cell.strip() for cell in row]):
                    rows.append((reader.line_num, cells))
                if len(rows) > limits.TAKES + _HEADER_WITHIN_ROWS:
                    raise EmgvoiceError(
                        N_("{path} has over {most:,} rows."),
                        values={"path": path, "most": limits.TAKES},
                        cure=N_("Split it."),
                    )
        except csv.Error as error:
            broken = Message(
                N_("{path}, after line {line}: {reason}."),
                {"path": path, "line": rows[-1][0] if rows else 0, "reason": error},
                cure=N_("Look for a quote that is not closed."),
            )
        for index, (_, cells) in enumerate(rows[:_HEADER_WITHIN_ROWS]):
            names = [cell.casefold() for cell in cells]
            if set(required) <= set(names):
                if broken:
                    raise EmgvoiceError(broken)
                if twice := [name for name, times in Counter(names).items() if name and times > 1]:
                    raise EmgvoiceError(
                        N_("{path} has two columns '{column}'."),
                        values={"path": path, "column": twice[0]},
                        cure=N_("Remove one."),
                    )
                return [(n, _named(path, n, names, row)) for n, row in rows[index + 1 :]]
    raise EmgvoiceError(
        N_("{path} has no header row with the columns {columns}."),
        values={"path": path, "columns": " and ".join(required)},
        cure=N_("Add one, and separate the columns with commas."),
    )


def _named(path: Path, line: int, names: list[str], cells: list[str]) -> dict[str, str]:
    if any(cells[len(names) :]):
        raise EmgvoiceError(
            N_("{path}, line {line}, has more cells than the header."),
            values={"path": path, "line": line},
            cure=N_("Put double quotes around text that holds the separator."),
        )
    return dict(zip(names, map(unguarded, cells), strict=False))
