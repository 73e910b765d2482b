"""No command at all."""

from argparse import Namespace

from emgvoice.app.cli.commands.shared import stop_request
from emgvoice.app.window import launch


def window(args: Namespace) -> None:
    launch.check_display()
    with stop_request() as stop:
        launch.keep_window_open(stop)
