"""What several commands do alike."""

import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from emgvoice.drivers.datasets.takes import Selection
from emgvoice.drivers.files.hints import Hints


def hints(args: Namespace) -> Hints:
    """What --rate, --unit and --stream say about a source."""
    return Hints(args.rate, args.unit, args.stream)


def selection(args: Namespace) -> Selection:
    """The takes that --sitting, --mode and --split choose, with the hints for reading them."""
    return Selection(args.sitting, args.mode, args.split, hints(args))


@contextmanager
def stop_request() -> Iterator[threading.Event]:
    """An event that Ctrl-C or a polite kill sets, so that files and devices close in order."""
    stop = threading.Event()

    def request(*_: object) -> None:
        # Set from a new thread: this one may have been interrupted holding the event's lock.
        threading.Thread(target=stop.set).start()

    numbers = [signal.SIGINT, signal.SIGTERM]
    if sys.platform == "win32":
        numbers.append(signal.SIGBREAK)
    elif signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)  # the terminal closes, and not under nohup
    before = {number: signal.signal(number, request) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
