"""The window's own process, which the command starts again if it crashes."""

from pathlib import Path

from emgvoice.app.gui.main.application import run
from emgvoice.app.gui.state.app_state import AppState
from emgvoice.app.gui.workers.link import Link


def serve(link: Link, home: Path, crashes: int) -> None:
    """After two crashes in a row, the newest settings are suspect."""
    app_state = AppState(home, cautious=crashes > 1)
    if crashes == 1:
        app_state.jobs.tell("emgvoice stopped unexpectedly, and has started again.")
    run(app_state, link.closed)
