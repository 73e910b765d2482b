"""The window's state for the demo, in a temporary folder that leaves no trace."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from emgvoice.app.fitting.layouts import OWN
from emgvoice.app.gui.state.app_state import AppState
from emgvoice.app.gui.workers.messages import RECORDING
from emgvoice.app.kinds import VOICE
from emgvoice.app.live.request import Request
from emgvoice.app.simulator.demo_speaker import SIGNAL
from emgvoice.dsp.errors import EmgvoiceError


@contextmanager
def demo_state(request: Request) -> Iterator[AppState]:
    """Yield an `AppState` with a copy of the demo's profile open and speech switched on.

    The window that shows it must close it.
    """
    with tempfile.TemporaryDirectory() as home:
        folder = shutil.copytree(
            request.profile, Path(home, "profiles", "Demo"), copy_function=shutil.copyfile
        )
        folder.chmod(0o700)
        app_state = AppState(Path(home))
        source = {"source": RECORDING, "options": {"name": str(SIGNAL)}}
        app_state.open(folder, way=request.model or VOICE, layout=OWN, **source)
        while app_state.jobs.busy("opening"):
            time.sleep(0.01)
            app_state.jobs.tick()
        if app_state.profile_state is None:
            app_state.close()
            raise EmgvoiceError(app_state.jobs.error)
        app_state.profile_state.speak.preset = replace(request, profile=folder)
        app_state.profile_state.speak.is_demo = True
        app_state.preferences.change(speaking=True, signals=True)
        yield app_state
