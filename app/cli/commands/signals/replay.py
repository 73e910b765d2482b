"""The `replay` command: a recording as a live stream."""

import logging
from argparse import Namespace
from pathlib import Path

from emgvoice.app.cli.commands.shared import selection, stop_request
from emgvoice.drivers.datasets.takes import open_joined
from emgvoice.drivers.lsl.broadcast import Broadcast
from emgvoice.drivers.streams.player import Player

log = logging.getLogger(__name__)


def replay(args: Namespace) -> None:
    """Put a recording on LSL, once or in a loop, at the speed asked for."""
    recording = open_joined(Path(args.path), selection(args)).only(args.channels)
    player = Player(recording, loop=args.loop, speed=args.speed, lossless=True)
    with stop_request() as stop:
        broadcast = Broadcast(player, args.name)
        log.info(
            "Replaying %.1f s of %s%d-channel EMG at %g Hz as lsl:%s",
            recording.seconds,
            "simulated " if recording.layout.simulated else "",
            recording.layout.channels,
            recording.layout.rate_hz,
            args.name,
        )
        broadcast.run(stop, args.wait)
