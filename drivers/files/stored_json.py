"""Reads JSON that a program stored, which may be damaged or edited by hand."""

import json
from pathlib import Path
from typing import Any

from emgvoice.drivers.files.text.encoding import read_text
from emgvoice.dsp.errors import EmgvoiceError


def read_object(path: Path) -> dict[str, Any]:
    """A JSON file of a corpus."""
    try:
        content = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise damaged(path, str(error)) from error
    if not isinstance(content, dict):
        raise damaged(path, "it holds no object")
    return content


def damaged(path: Path, cause: str) -> EmgvoiceError:
    return EmgvoiceError(f"{path} is cut short or damaged ({cause}). Copy it again.")
