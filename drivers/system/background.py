"""Work that runs beside other work until it is told to stop."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from emgvoice.dsp.errors import explain


@contextmanager
def in_background(name: str, run: Callable[[threading.Event], None]) -> Iterator[Future[None]]:
    """Run a function in a thread during the block. On leaving, set its event and wait for it.

    The caller must look at the future for failure.
    """
    stop = threading.Event()
    with ThreadPoolExecutor(1, name) as pool:
        try:
            yield pool.submit(run, stop)
        finally:
            stop.set()


log = logging.getLogger(__name__)


class TaskQueue:
    """Runs tasks one after the other in a thread. A failure becomes a warning."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1, "tasks")
        self._stop = threading.Event()
        self._last: Future[None] | None = None

    @property
    def busy(self) -> bool:
        """Whether a task is running or waiting, and has not been told to stop."""
        return self._last is not None and not self._last.done() and not self._stop.is_set()

    def add(self, work: Callable[[threading.Event], object]) -> None:
        """Queue a task, which must end soon once its event is set."""
        if self._stop.is_set():
            self._stop = threading.Event()
        self._last = self._pool.submit(_guarded, work, self._stop)

    def hush(self) -> None:
        """Tell the running task to stop, and skip the waiting ones. Later ones run as usual."""
        self._stop.set()

    def close(self) -> None:
        """Stop all tasks, and wait for the thread to end."""
        self.hush()
        self.finish()

    def finish(self) -> None:
        """Wait for all that was added, and take no more."""
        self._pool.shutdown()


def _guarded(work: Callable[[threading.Event], object], stop: threading.Event) -> None:
    try:
        if not stop.is_set():
            work(stop)
    except Exception as error:
        log.warning("%s", explain(error))
