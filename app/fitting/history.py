"""A person's fittings, one JSON file each."""

import json
import logging
from dataclasses import asdict
from pathlib import Path

from emgvoice.app.fitting.exercise import GESTURES, Fitting, SiteResult
from emgvoice.app.fitting.verdicts import MEANINGS
from emgvoice.app.profile.store import damage_in
from emgvoice.drivers.files.stored_json import read_object
from emgvoice.drivers.system.atomic import write_atomically
from emgvoice.dsp.errors import EmgvoiceError, file_errors

log = logging.getLogger(__name__)

FOLDER = "fittings"


def save_fitting(profile: Path, fitting: Fitting) -> None:
    stored = fitting._asdict() | {"sites": {n: asdict(s) for n, s in fitting.sites.items()}}
    path = profile / FOLDER / f"{fitting.when.replace(':', '-').replace(' ', '_')}.json"
    with file_errors("write", path):
        path.parent.mkdir(mode=0o700, exist_ok=True)
        write_atomically(path, json.dumps(stored, indent=1).encode())


def last_fitting(profile: Path) -> Fitting | None:
    for path in sorted((profile / FOLDER).glob("[0-9]*.json"), reverse=True):
        try:
            return _read(path)
        except EmgvoiceError as error:
            log.warning("Passing over a fitting. %s", error)
    return None


def _read(path: Path) -> Fitting:
    stored = read_object(path)
    with damage_in(path):
        sites = {
            name: SiteResult(
                str(s["channel"]),
                s["status"],
                tuple(map(float, s["levels_db"])),
                str(s["impedance"]),
            )
            for name, s in stored["sites"].items()
        }
        if any(
            s.status not in MEANINGS or len(s.levels_db) != len(GESTURES) for s in sites.values()
        ):
            raise ValueError("a site's result is incomplete")
        when, layout, amplifier = (str(stored[key]) for key in ("when", "layout", "amplifier"))
        changes = {name: str(text) for name, text in stored["changes"].items()}
        return Fitting(when, layout, amplifier, bool(stored["simulated"]), sites, changes)
