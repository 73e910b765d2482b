"""Listens to a sketch, to which nothing is ever sent."""

import logging
import time
from itertools import groupby
from typing import Any

import numpy as np

from emgvoice.drivers.amplifiers.base import Amplifier, Block
from emgvoice.drivers.amplifiers.mending import Gaps, Spikes
from emgvoice.drivers.amplifiers.serial import survey
from emgvoice.drivers.amplifiers.serial.wire import Decoder, Line
from emgvoice.drivers.amplifiers.serial_port import LATENCY_CURE, SerialPort
from emgvoice.drivers.streams.channels import counter_column
from emgvoice.drivers.streams.description import Description
from emgvoice.drivers.streams.markers import SIMULATED
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_, Message

log = logging.getLogger(__name__)

# Opening the port resets many boards.
_BOOT_S = 5.0
_SURVEY_S = 2.0  # of lines, from which rate, columns and scale are worked out
_RATE_DOUBT = 0.05  # a given rate that is off by more than this share draws a warning
# Of the converter's range: less than a lost digit makes.
_LEAST_SPIKE = 0.25


class Driver(Amplifier):
    """Reads a sketch's lines as samples. `told` holds the fields of `survey.Told`.

    The first start listens for two seconds, to work out the rate, the columns and their scale.
    """

    delay_cure = LATENCY_CURE

    def __init__(self, port: str, baud: int = 115_200, **told: Any) -> None:
        self._port, self._baud, self._told = (
            SerialPort(port, baud),
            baud,
            survey.SketchHints(**told),
        )
        self._columns: survey.Columns | None = None
        self._simulated = False

    def start(self) -> None:
        self._port.open()
        self._decoder, self._gaps, self._unused = Decoder(), Gaps(), b""
        self._lost, self._flowing = 0, False
        self._columns = columns = self._columns or self._survey()
        self._counter, self._most = counter_column(columns.channels), columns.most.tolist()
        self._spikes = Spikes(_LEAST_SPIKE * columns.most * columns.scales)

    def _lines(self) -> list[Line]:
        content = self._port.read()
        self._unused = (self._unused + content)[-400:]
        return self._decoder.push(content)

    def _survey(self) -> survey.Columns:
        lines: list[Line] = []
        arrivals: list[tuple[float, int]] = []
        deadline = time.perf_counter() + _BOOT_S
        while time.perf_counter() < deadline:
            lines += (new := self._lines())
            if any(line.values for line in new):
                arrivals.append((time.perf_counter(), len(lines)))
                if len(arrivals) == 2:  # one alone may be part of a greeting
                    deadline = arrivals[-1][0] + _SURVEY_S
        if len(arrivals) < 3:
            raise EmgvoiceError(self.why_silent())
        width = survey.usual_width(lines)
        counts = np.cumsum([len(line.values) == width or line.is_damaged for line in lines])
        times_s, ends = zip(*arrivals[1:], strict=True)
        measured_hz = survey.measured_rate_hz(np.array(times_s), counts[np.array(ends) - 1])
        self._rate_hz = self._told.rate_hz or measured_hz
        if abs(measured_hz / self._rate_hz - 1) > _RATE_DOUBT:
            log.warning(self._wrong_rate(measured_hz))
        self._simulated = any(SIMULATED in line.text for line in lines)
        return survey.survey(lines, self._rate_hz, self._told)

    def _wrong_rate(self, measured_hz: float) -> Message:
        return Message(
            N_("The sketch prints {measured_hz:g} lines a second, not the {given_hz:g} given."),
            {
                "measured_hz": measured_hz,
                "given_hz": self._rate_hz,
                "baud": self._baud,
                "characters": self._baud // 10,
            },
            cure=N_(
                "{baud} baud carries {characters} characters a second: raise it on both sides, or "
                "leave the field Rate empty."
            ),
            terminal_cure=(
                "{baud} baud carries {characters} characters a second: raise it on both sides, or "
                "leave out --rate."
            ),
        )

    def _is_sample(self, line: Line) -> bool:
        return len(line.values) == len(self._most) and all(
            abs(value) < limit for value, limit in zip(line.values, self._most, strict=True)
        )

    def read(self) -> list[Block]:
        """Losses are counted by the sketch's counter, or without one, by damaged lines."""
        assert self._columns is not None
        blocks: list[Block] = []
        for good, lines in groupby(self._lines(), self._is_sample):
            if not good:
                self._lost += sum(line.is_damaged for line in lines) if self._flowing else 0
                continue
            table = np.array([line.values for line in lines])
            samples = (table - self._columns.centres) * self._columns.scales
            if self._counter is None:
                blocks.append(Block(samples, self._lost))
            else:
                blocks += self._gaps.split(samples, table[:, self._counter])
            self._lost, self._flowing, self._unused = 0, True, b""
        return self._spikes(blocks)

    def describe(self) -> Description:
        assert self._columns is not None
        channels, source_id = self._columns.channels, f"serial:{self._port.identity}"
        return Description(
            "serial", "EMG", self._rate_hz, channels, "float32", source_id, self._simulated
        )

    def why_silent(self) -> Message:
        """Tells a silent board from one whose text does not parse, as at a wrong baud rate."""
        if not self._unused:
            return Message(
                N_("The port {port} was found, but the board sends nothing."),
                {"port": self._port.name},
                cure=N_("Check that its sketch is running and prints a line for each sample."),
            )
        return Message(
            N_("{port} sends no steady lines of numbers, but such as {excerpt}."),
            {"port": self._port.name, "excerpt": repr(self._unused[-40:])},
            cure=N_(
                "Fill in Baud as in the sketch's Serial.begin, and print each sample with "
                "Serial.println."
            ),
            terminal_cure=(
                "Give --baud as in the sketch's Serial.begin, and print each sample with "
                "Serial.println."
            ),
        )

    def stop(self) -> None:
        self._port.close()
