"""The window's state: starting and stopping in the background, and what to tell the user."""

import logging
import threading
from collections.abc import Callable

from emgvoice.app.live.engine import Engine
from emgvoice.app.live.wiring import Request, open_engine
from emgvoice.drivers.lsl.discovery import signal_names
from emgvoice.drivers.sound import devices
from emgvoice.dsp.errors import EmgvoiceError, explain

log = logging.getLogger(__name__)


class _Notices(logging.Handler):
    """Keeps the last warning, since a window has no standard error to show it on."""

    last = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.last = record.getMessage()


class Controller:
    """No method blocks but `close`. A view polls the attributes."""

    def __init__(self) -> None:
        self.engine: Engine | None = None
        self.error = ""
        self.streams: list[str] = []
        self.speakers: list[str] = []
        self._muted = False
        self._stop = threading.Event()
        self._speaking: threading.Thread | None = None
        self._listing: threading.Thread | None = None
        self._notices = _Notices(logging.WARNING)
        logging.getLogger("emgvoice").addHandler(self._notices)

    @property
    def running(self) -> bool:
        return self._speaking is not None and self._speaking.is_alive()

    @property
    def listing(self) -> bool:
        return self._listing is not None and self._listing.is_alive()

    @property
    def notice(self) -> str:
        return self._notices.last

    @property
    def muted(self) -> bool:
        return self._muted

    def set_muted(self, muted: bool) -> None:
        self._muted = muted
        if engine := self.engine:
            engine.muted = muted

    @property
    def state(self) -> str:
        engine = self.engine
        if not self.running:
            return "Stopped"
        if engine is None:
            return "Connecting…"
        if engine.status.signal_lost:
            return "Signal lost"
        if engine.status.speaker_lost:
            return "Speaker lost"
        if self._muted:
            return "Muted"
        return "Speaking" if engine.status.speaking else "Listening"

    def start(self, request: Request) -> None:
        if not self.running:
            self.error = self._notices.last = ""
            self._stop.clear()
            self._speaking = self._in_background("engine", lambda: self._speak(request))

    def stop(self) -> None:
        self._stop.set()

    def refresh(self) -> None:
        """Look again for streams and speakers."""
        if not self.listing:
            self._listing = self._in_background("device list", self._list)

    def close(self) -> None:
        self.stop()
        for thread in (self._speaking, self._listing):
            if thread:
                thread.join()
        logging.getLogger("emgvoice").removeHandler(self._notices)

    def _speak(self, request: Request) -> None:
        try:
            with open_engine(request, self._stop) as engine:
                self.engine = engine
                engine.muted = self._muted
                engine.run(self._stop, request.seconds)
        except EmgvoiceError:
            if self.engine or not self._stop.is_set():  # else the user cancelled the search
                raise
        finally:
            self.engine = None

    def _list(self) -> None:
        try:
            self.speakers = [device.name for device in devices.present()]
        except EmgvoiceError as error:
            log.warning("%s", error)
        self.streams = signal_names()

    def _in_background(self, name: str, work: Callable[[], None]) -> threading.Thread:
        def guarded() -> None:
            try:
                work()
            except Exception as error:
                log.debug("The %s failed.", name, exc_info=True)
                self.error = explain(error)

        thread = threading.Thread(target=guarded, name=name, daemon=True)
        thread.start()
        return thread
