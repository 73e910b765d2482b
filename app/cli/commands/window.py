"""No command at all, and `launcher`."""

from argparse import Namespace

from emgvoice.app.cli.commands.shared import stop_request
from emgvoice.app.gui.main import launch
from emgvoice.app.gui.state.launcher import add as add_launcher
from emgvoice.drivers.desktop import entries
from emgvoice.drivers.desktop.display import check_display


def window(args: Namespace) -> None:
    check_display()
    with stop_request() as stop:
        launch.keep_window_open(stop)


def launcher(args: Namespace) -> None:
    if args.remove:
        entries.remove()
    else:
        print(add_launcher())
