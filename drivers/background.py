"""Work that runs beside other work until it is told to stop."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def in_background(name: str, run: Callable[[threading.Event], None]) -> Iterator[Future[None]]:
    """On leaving, sets `run`'s event and waits. The caller must look at the future for failure."""
    stop = threading.Event()
    with ThreadPoolExecutor(1, name) as pool:
        try:
            yield pool.submit(run, stop)
        finally:
            stop.set()
