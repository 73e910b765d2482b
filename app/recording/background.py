"""A recorder that runs beside other work."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from emgvoice.app.recording.recorder import Recorder


@contextmanager
def recording(recorder: Recorder) -> Iterator[Future[None]]:
    """Stops it on leaving. The future holds its failure, if any, from the moment of that."""
    stop = threading.Event()
    with ThreadPoolExecutor(1, "recorder") as pool:
        try:
            yield pool.submit(recorder.run, stop)
        finally:
            stop.set()
