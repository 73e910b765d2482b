"""`replay`."""

import logging
from argparse import Namespace
from dataclasses import replace

from emgvoice.app.cli.shared import selection, stop_request
from emgvoice.drivers.files.takes import read_joined
from emgvoice.drivers.lsl.outlet import Outlet, broadcast
from emgvoice.drivers.player import Player
from emgvoice.dsp.signals import Signal

log = logging.getLogger(__name__)


def replay(args: Namespace) -> None:
    whole = read_joined(args.path, selection(args))
    columns = whole.layout.columns(args.channels)
    layout = replace(whole.layout, labels=tuple(whole.layout.labels[c] for c in columns))
    signal = Signal(layout, whole.samples[:, columns])
    player = Player(signal, loop=args.loop, speed=args.speed)
    with stop_request() as stop:
        outlet = Outlet(args.name, layout)
        log.info(
            "Replaying %.1f s of %s%d-channel EMG at %g Hz as lsl:%s",
            signal.seconds,
            "simulated " if layout.simulated else "",
            layout.channels,
            layout.rate_hz,
            args.name,
        )
        broadcast(player, outlet, stop, args.wait)
