"""Connects to a Quattrocento, and gives its EMG inputs and its trigger as a marker channel."""

import socket
import time
from contextlib import suppress
from typing import Any

import numpy as np

from emgvoice.drivers.amplifiers.base import READ_S, Amplifier, Block
from emgvoice.drivers.amplifiers.quattrocento import wire
from emgvoice.drivers.streams.channels import Channel
from emgvoice.drivers.streams.description import Description, emg_channel
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_, Message

_CONNECT_S = 3.0
_DRAIN_S = 1.0  # the longest that data is discarded after a stop
# Waking for each small packet would cost more than handling its samples does.
_GATHER_S = 0.004
_MOST_BYTES = 1 << 20


class Driver(Amplifier):
    """Reads a Quattrocento over TCP, in µV. `setup` holds the fields of `wire.Setup`."""

    delay_cure = N_("Connect the amplifier by its own cable, not through Wi-Fi or a busy network.")

    def __init__(self, host: str, port: int, **setup: Any) -> None:
        self._address, self._setup = (host, port), wire.Setup(**setup)
        self._where = f"{host}:{port}"
        self._socket: socket.socket | None = None
        self._read_at, self._simulated = 0.0, False

    def start(self) -> None:
        self._decoder, self._heard = wire.Decoder(self._setup), False
        try:
            self._socket = socket.create_connection(self._address, _CONNECT_S)
            self._socket.settimeout(READ_S)
            # Starting one that still runs would lose the frames' alignment.
            self._halt(self._socket)
            self._socket.sendall(self._setup.command(go=True))
        except (OSError, UnicodeError) as error:
            raise EmgvoiceError(
                N_("No Quattrocento answers at {address} ({reason})."),
                values={
                    "address": self._where,
                    "reason": getattr(error, "strerror", None) or error,
                },
                cure=N_(
                    "Check that it is on, that its display shows this address, and that this "
                    "computer is on the same network."
                ),
            ) from error

    def _halt(self, link: socket.socket) -> None:
        link.sendall(self._setup.command(go=False))
        deadline = time.perf_counter() + _DRAIN_S
        with suppress(TimeoutError):
            while link.recv(_MOST_BYTES) and time.perf_counter() < deadline:
                pass

    def read(self) -> list[Block]:
        """Blocks of (samples, inputs + 1): the EMG in µV, then the trigger as 0 or 1."""
        assert self._socket is not None
        time.sleep(max(self._read_at + _GATHER_S - time.perf_counter(), 0))
        try:
            content = self._socket.recv(_MOST_BYTES)
        except TimeoutError:
            self._heard = False
            return []
        except OSError:
            content = b""
        if not content:
            raise EmgvoiceError(
                N_("The Quattrocento at {address} closed the connection."),
                values={"address": self._where},
                cure=N_("Check its cable and battery, and that no other program uses it."),
            )
        self._read_at, self._heard, blocks = time.perf_counter(), True, []
        for frames, lost in self._decoder.push(content):
            samples = frames[:, : self._setup.inputs + 1] * np.float32(wire.UV_PER_COUNT)
            samples[:, -1] = frames[:, wire.TRIGGER] != 0
            blocks.append(Block(samples, lost))
            self._simulated = tuple(frames[0, -2:].tolist()) == wire.SIMULATED_SIGN
        return blocks

    def describe(self) -> Description:
        setup, full_scale = self._setup, round(32768 * wire.UV_PER_COUNT)
        channels = [emg_channel(x, "uV", gain=150, full_scale=full_scale) for x in setup.labels()]
        facts = {"manufacturer": "OT Bioelettronica", "model": "Quattrocento"}
        facts |= {"detection": setup.detection, "high_pass_hz": f"{setup.high_pass_hz:g}"}
        facts |= {"low_pass_hz": f"{setup.low_pass_hz:g}"}
        return Description(
            "quattrocento",
            "EMG",
            setup.rate_hz,
            (*channels, Channel("Marker", kind="Marker")),
            source_id=f"quattrocento:{self._where}",
            simulated=self._simulated,
            facts=tuple(facts.items()),
        )

    def why_silent(self) -> Message:
        if self._heard:
            return Message(
                N_("{address} sends data, but no Quattrocento's frames."),
                {"address": self._where},
                cure=N_(
                    "Check the fields Host and Port, and connect to the amplifier itself, not to "
                    "OTBioLab."
                ),
                terminal_cure=(
                    "Check --host and --port, and connect to the amplifier itself, not to OTBioLab."
                ),
            )
        return Message(
            N_("The Quattrocento at {address} is connected but sends nothing."),
            {"address": self._where},
            cure=N_("Close other programs that use it, check its cable, or switch it off and on."),
        )

    def stop(self) -> None:
        if self._socket is not None:
            # Closing with unread data would reset the connection, and might lose the command.
            with self._socket as link, suppress(OSError):
                self._halt(link)
            self._socket = None
