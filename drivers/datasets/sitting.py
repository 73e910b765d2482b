"""A sitting as the window records it: `sitting.json`, and an XDF file for each stretch.

Which prompts are done is read from the recordings' own markers, so it is right after any crash.
"""

import json
import logging
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from emgvoice.drivers.datasets.listing import Entry, cut
from emgvoice.drivers.files import stored_json
from emgvoice.drivers.files.formats import open_recording
from emgvoice.drivers.files.hints import Hints
from emgvoice.drivers.streams.markers import takes_in
from emgvoice.drivers.system.atomic import write_atomically
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.messages import N_

log = logging.getLogger(__name__)

INDEX = "sitting.json"
FORMAT = 1  # the newest version of that file


class Prompt(NamedTuple):
    """A text to record, and its speaking mode. `model` is the recogniser that its take serves."""

    text: str
    mode: str
    model: str = "phrases"
    block: str = ""
    split: str = ""


@dataclass
class Sitting:
    """The content of `sitting.json`.

    A take is known by its prompt's place in `prompts`, which only grows.
    """

    # The amplifier's channel for each site in use, by the site's name.
    sites: dict[str, str] = field(default_factory=dict)
    prompts: list[Prompt] = field(default_factory=list)
    # The title and first prompt of the protocol that was begun last.
    protocol: str = ""
    protocol_from: int = 0
    # As `file:prompt`, so that a new take of that prompt counts again.
    excluded: list[str] = field(default_factory=list)

    @property
    def protocol_length(self) -> int:
        """How many prompts there are from the start of the last protocol on."""
        return len(self.prompts) - self.protocol_from

    @property
    def channels(self) -> list[str] | None:
        """The amplifier's channels that are in use, or None if no sites are set."""
        return list(self.sites.values()) or None


class Recorded(NamedTuple):
    """A prompt's take. `number` is the prompt's place, and `name` is as in `Sitting.excluded`."""

    name: str
    number: int
    prompt: Prompt
    entry: Entry


def load(folder: Path) -> Sitting:
    """Read the folder's `sitting.json`. Raises EmgvoiceError if it is damaged or too new."""
    return stored_json.read(folder / INDEX, Sitting, FORMAT)


def save(folder: Path, sitting: Sitting) -> None:
    """Replace `sitting.json` atomically. A new folder is open to its owner alone."""
    with file_errors("write", folder):
        for each in (folder.parent, folder):
            each.mkdir(mode=0o700, parents=True, exist_ok=True)
        content = json.dumps({"format": FORMAT, **asdict(sitting)}, ensure_ascii=False)
        write_atomically(folder / INDEX, content.encode())


def recorded(folder: Path, sitting: Sitting) -> dict[int, Recorded]:
    """The last take of each prompt that has one, excluded or not."""
    found = {}
    for path in sorted(folder.glob("*.xdf")):
        try:
            whole = open_recording(path, Hints())
        except EmgvoiceError as error:
            log.warning("Leaving out a recording. %s", error)
            continue
        for span in takes_in(whole):
            if span.prompt is not None and 0 <= span.prompt < len(sitting.prompts):
                prompt = sitting.prompts[span.prompt]
                entry = Entry(
                    partial(cut, whole, span),
                    span.mode,
                    folder.name,
                    prompt.split,
                    block=prompt.block,
                )
                found[span.prompt] = Recorded(
                    f"{path.name}:{span.prompt}", span.prompt, prompt, entry
                )
    return dict(sorted(found.items()))


def included(folder: Path, sitting: Sitting) -> list[Recorded]:
    """The last take of each prompt, without the excluded ones."""
    return [t for t in recorded(folder, sitting).values() if t.name not in sitting.excluded]


def entries(folder: Path, hints: Hints) -> list[Entry]:
    """A sitting's takes that are not excluded; nothing if the folder is not a sitting."""
    if not (folder / INDEX).is_file():
        return []
    if takes := included(folder, load(folder)):
        return [take.entry for take in takes]
    raise EmgvoiceError(
        N_("The sitting {folder} has no takes, or all are excluded."),
        values={"folder": folder},
        cure=N_("Record some."),
    )
