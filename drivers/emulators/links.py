"""The cables: a TCP port on loopback, and a pseudo-terminal. Neither ever blocks."""

import errno
import os
import select
import socket
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from emgvoice.drivers.system.atomic import refuse_existing
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.messages import N_

LOOPBACK = "127.0.0.1"
_MOST_BYTES = 1 << 16


class Link(Protocol):
    """The device's end of a cable. It is plugged in when made."""

    address: str
    # How much the device holds for a slow reader before it loses samples.
    buffer_bytes: int

    def receive(self) -> bytes | None:
        """The bytes that have come, perhaps none; None while no program is connected."""

    def send(self, content: bytearray) -> int:
        """Write what fits without blocking, and give the number of bytes taken."""

    def plug(self) -> None:
        """Become reachable at `address`."""

    def unplug(self) -> None:
        """Drop any connection, and stop being reachable."""


class Tcp:
    """A port on loopback that serves one program at a time. Port 0 picks a free one."""

    buffer_bytes = 1 << 23

    def __init__(self, port: int) -> None:
        self._port = port
        self._client: socket.socket | None = None
        self.plug()
        self.address = str(self._port)

    def plug(self) -> None:
        try:
            self._server = socket.create_server((LOOPBACK, self._port))
        except OSError as error:
            raise EmgvoiceError(
                N_("Cannot listen on port {port}: {reason}."),
                values={"port": self._port, "reason": os.strerror(error.errno or 0)},
                terminal_cure="Give another with --port.",
            ) from error
        self._server.setblocking(False)
        self._port = self._server.getsockname()[1]

    def receive(self) -> bytes | None:
        try:
            if self._client is None:
                self._client = self._server.accept()[0]
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if content := self._client.recv(_MOST_BYTES):
                return content
        except BlockingIOError:
            return None if self._client is None else b""
        except ConnectionError:
            pass
        self._hang_up()
        return None

    def send(self, content: bytearray) -> int:
        with suppress(BlockingIOError, ConnectionError):
            return self._client.send(content) if self._client else 0
        return 0

    def _hang_up(self) -> None:
        if self._client is not None:
            self._client.close()
        self._client = None

    def unplug(self) -> None:
        self._hang_up()
        self._server.close()


class Terminal:
    """A pseudo-terminal that stands in for a serial port.

    `path` becomes a link to it, since its own name changes when it is plugged again.
    """

    buffer_bytes = 1 << 18

    def __init__(self, path: Path | None) -> None:
        if sys.platform == "win32":
            raise EmgvoiceError(
                N_("Windows has no pseudo-terminals."),
                terminal_cure="Use 'emgvoice replay' instead.",
            )
        if path is None:
            self._folder = tempfile.TemporaryDirectory(prefix="emgvoice-")
            path = Path(self._folder.name, "port")
        self._path, self.address = path, str(path)
        self._ours: int | None = None
        with file_errors("write", path):
            if path.is_symlink() and not path.exists():
                path.unlink()  # left by an emulator that was killed
        self.plug()

    def plug(self) -> None:
        import tty

        refuse_existing(self._path)
        ours, theirs = os.openpty()
        try:
            tty.setraw(theirs)
            with file_errors("write", self._path):
                self._path.symlink_to(os.ttyname(theirs))
        except EmgvoiceError:
            os.close(ours)
            raise
        finally:
            os.close(theirs)
        os.set_blocking(ours, False)
        self._ours, self._open = ours, False

    def receive(self) -> bytes | None:
        assert self._ours is not None
        try:
            content = os.read(self._ours, _MOST_BYTES) or None
        except BlockingIOError:
            content = b""
        except OSError:
            content = None
        if content is None and self._open:
            self._free()
        self._open = content is not None
        return content

    def _free(self) -> None:
        """Unlike a real port, a pseudo-terminal stays locked after its holder is killed."""
        try:
            os.close(os.open(self._path, os.O_RDWR | os.O_NOCTTY))
        except OSError as error:
            if error.errno == errno.EBUSY and self._unheld():
                self.unplug()
                self.plug()

    def _unheld(self) -> bool:
        assert self._ours is not None
        poll = select.poll()
        poll.register(self._ours, select.POLLHUP)
        return bool(poll.poll(0))

    def send(self, content: bytearray) -> int:
        with suppress(OSError):
            return 0 if self._ours is None else os.write(self._ours, content)
        return 0

    def unplug(self) -> None:
        if self._ours is not None:
            self._path.unlink(missing_ok=True)
            os.close(self._ours)
        self._ours = None
