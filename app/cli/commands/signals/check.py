"""The `check` command: the state of each electrode, in a stream or a recording."""

import json
import time
from argparse import Namespace
from contextlib import closing
from pathlib import Path

import numpy as np

from emgvoice.app.cli.commands.shared import selection
from emgvoice.app.fitting.verdicts import MEANINGS, overall, windows_of
from emgvoice.drivers.datasets.takes import find_takes
from emgvoice.drivers.lsl.discovery import PREFIX
from emgvoice.drivers.lsl.inlet import Inlet
from emgvoice.drivers.streams.description import Description
from emgvoice.drivers.streams.recording import Recording
from emgvoice.dsp.electrodes.quality import SHORTEST_S
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Signal

_LISTEN_S = 3.0  # how much of a stream is assessed, without --seconds
_PATIENCE_S = 3.0  # a stream that sends nothing for this long is given up


def check(args: Namespace) -> None:
    """Print each channel's status, its noise floor, and the cure for any fault."""
    parts, about = _heard(args) if args.source.startswith(PREFIX) else (_stored(args), None)
    chosen = [part.only(args.channels) for part in parts]
    layout = chosen[0].layout
    if any(part.layout.channels != layout.channels for part in chosen):
        raise EmgvoiceError(
            "The takes of {source} differ in their channels.",
            values={"source": args.source},
            terminal_cure="Choose one with --sitting.",
        )
    seen = [(q.statuses, q.floor) for part in chosen for q in windows_of(part, about)]
    if not seen:
        raise EmgvoiceError(
            "{source} is too short to judge.",
            values={"source": args.source, "shortest_s": SHORTEST_S},
            cure="Give {shortest_s} s or more.",
        )
    statuses, floors = zip(*seen, strict=True)
    rows = list(zip(layout.labels, overall(statuses), np.min(floors, axis=0).tolist(), strict=True))
    unit = "uV" if layout.unit else "counts"
    if args.json:
        channels = [{"label": a, "status": b, "floor": round(c, 2)} for a, b, c in rows]
        print(json.dumps({"channels": channels, "unit": unit, "simulated": layout.simulated}))
        return
    width = max(map(len, layout.labels)) + 2
    for label, status, floor in rows:
        print(
            f"{label:{width}}{status:8}floor {floor:6.1f} {unit}  {MEANINGS[status].cure}".strip()
        )
    if layout.simulated:
        print("This signal is simulated.")


def _stored(args: Namespace) -> list[Recording]:
    found = find_takes([Path(args.source)], selection(args))
    if not found.whole:
        return [entry.open().emg for entry in found.entries]
    whole = found.whole
    if args.seconds and args.seconds < whole.seconds:
        whole = whole.part(0, round(args.seconds * whole.layout.known_rate_hz()))
    return [whole]


def _heard(args: Namespace) -> tuple[list[Recording], Description]:
    with closing(Inlet(args.source.removeprefix(PREFIX), args.unit, rate_hz=args.rate)) as inlet:
        rate_hz, blocks = inlet.layout.known_rate_hz(), []
        missing, heard_at = max(round((args.seconds or _LISTEN_S) * rate_hz), 1), time.monotonic()
        while missing > 0:
            chunk = inlet.read(round(rate_hz / 20) + 1, 0.1)
            if len(chunk.samples):
                blocks.append(chunk.samples)
                missing, heard_at = missing - len(chunk.samples), time.monotonic()
            elif time.monotonic() - heard_at > _PATIENCE_S:
                raise EmgvoiceError(
                    "{source} sends no samples.",
                    values={"source": args.source},
                    cure="Check that the amplifier is on and sending.",
                )
        return [Recording.of(Signal(inlet.layout, np.concatenate(blocks)))], inlet.description
