"""Puts the chosen source on LSL, and keeps trying until it works."""

import logging
import math
from contextlib import closing
from pathlib import Path

from emgvoice.app.gui.workers.link import Link
from emgvoice.app.gui.workers.messages import (
    RECORDING,
    SIMULATED,
    Impedance,
    Mouth,
    Source,
    SourceJob,
    Trouble,
)
from emgvoice.drivers.amplifiers.catalogue import AMPLIFIERS
from emgvoice.drivers.amplifiers.cyton import impedance
from emgvoice.drivers.amplifiers.pump import Pump
from emgvoice.drivers.datasets.takes import Selection, open_joined
from emgvoice.drivers.lsl.broadcast import Broadcast
from emgvoice.drivers.streams.player import Player
from emgvoice.dsp.errors import EmgvoiceError

_RETRY_S = 2.0


_Link = Link[Mouth, Trouble | Impedance]


def serve(link: _Link, job: SourceJob) -> None:
    """Run until the link closes."""
    source, name = job.source, job.name
    if source.kind == SIMULATED:
        _simulate(link, name)
    elif source.kind == RECORDING:
        recording = open_joined(Path(dict(source.options)["name"]), Selection())
        Broadcast(Player(recording, loop=True), name).run(link.closed, math.inf)
    else:
        # The window shows saturated electrodes itself, and only those that are in use.
        logging.getLogger("emgvoice.drivers.amplifiers.watch.rails").disabled = True
        _pump(link, source, name, job.measuring)


def _simulate(link: _Link, name: str) -> None:
    from emgvoice.app.simulator.answering import AnsweringSpeaker  # slow to import

    with closing(AnsweringSpeaker(name)) as speaker:
        while not link.closed.is_set():
            if asked := link.command(0.005):
                speaker.perform(asked.text, asked.language)
            speaker.send()


def _pump(link: _Link, source: Source, name: str, measuring: bool) -> None:
    kind = AMPLIFIERS[source.kind]
    settings = kind.typed(dict(source.options))
    while not link.closed.is_set():
        amplifier = kind.load().Driver(**settings)
        try:
            if measuring:
                for label, _, ohms in impedance.measure(amplifier, link.closed):
                    link.send(Impedance(label, ohms))
                measuring = False
            pump = Pump(amplifier, name)
            pump.open(link.closed)
            link.send(Trouble(None))
            pump.run(link.closed)
            return
        except EmgvoiceError as error:
            link.send(Trouble(error.message))
            link.closed.wait(_RETRY_S)
