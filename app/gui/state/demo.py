"""A desk for the demo, which leaves no trace."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from emgvoice.app.fitting.layouts import OWN
from emgvoice.app.gui.state.app_state import Desk
from emgvoice.app.gui.workers.messages import RECORDING
from emgvoice.app.live.request import Request
from emgvoice.app.simulator.demo_speaker import SIGNAL
from emgvoice.dsp.errors import EmgvoiceError


@contextmanager
def demo_desk(request: Request) -> Iterator[Desk]:
    """Speaking already. The window closes it."""
    with tempfile.TemporaryDirectory() as home:
        folder = shutil.copytree(
            request.profile, Path(home, "profiles", "Demo"), copy_function=shutil.copyfile
        )
        folder.chmod(0o700)
        desk = Desk(Path(home))
        source = {"source": RECORDING, "options": {"name": str(SIGNAL)}}
        desk.open(folder, way=request.model or "voice", layout=OWN, **source)
        while desk.jobs.busy("opening"):
            time.sleep(0.01)
            desk.jobs.tick()
        if desk.seat is None:
            desk.close()
            raise EmgvoiceError(desk.jobs.error)
        desk.seat.speak.preset = replace(request, profile=folder)
        desk.seat.speak.is_demo = True
        desk.preferences.change(speaking=True, signals=True)
        yield desk
