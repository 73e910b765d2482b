"""Warns of what a person can put right: delivery in bursts, and electrodes at full scale."""

import logging
from collections import deque
from dataclasses import replace

import numpy as np

from emgvoice.drivers.streams.channels import listed, signal_columns
from emgvoice.drivers.streams.description import Description
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_, Message

log = logging.getLogger(__name__)

_BURST_S = 0.08  # a longer wait between deliveries counts as a burst
_BURSTS_IN_A_ROW = 4
_WINDOW_S = 2.0  # of signal for each judgement of the channels
# Shares of full scale, as in the OpenBCI GUI.
_NEARLY_RAILED = 0.75
_RAILED = 0.9
# What to say of the channels that enter each state, by the state's number.
_NEWS = (
    Message(N_("Back in range: {labels}.")),
    Message(
        N_("Close to full scale: {labels}."),
        cure=N_("Press the electrode down, or lower the gain."),
    ),
    Message(
        N_("Saturated: {labels}."),
        cure=N_("Check the electrode's contact and cable, or lower the gain."),
    ),
    Message(
        N_("Flat: {labels}."),
        cure=N_("Check the cable."),
        terminal_cure="Check the cable, or leave unused inputs out with --channels.",
    ),
)


class Bursts:
    """Warns once, with the amplifier's `cure`, if samples keep coming after long waits."""

    def __init__(self, rate_hz: float, cure: str) -> None:
        self._least_s, self._cure = max(_BURST_S, 3 / rate_hz), cure
        self._waits: deque[tuple[float, float]] = deque(maxlen=_BURSTS_IN_A_ROW)
        self._said = False

    def add(self, now: float, waited_s: float) -> None:
        """Note a delivery at `now`, which came `waited_s` after the one before."""
        if waited_s < self._least_s or self._said:
            return
        self._waits.append((now - waited_s, waited_s))
        waits_s = [seconds for _, seconds in self._waits]
        if len(waits_s) == _BURSTS_IN_A_ROW and sum(waits_s) > 0.8 * (now - self._waits[0][0]):
            self._said = True
            log.warning(
                "Samples come in bursts, which delays the voice by %.0f ms. %s",
                round(1000 * np.median(waits_s), -1),
                Message(self._cure),
            )


class Rails:
    """Warns when a channel becomes flat, nears or reaches full scale, or is back in range."""

    def __init__(self, about: Description) -> None:
        self._columns = signal_columns(about.channels)
        channels = [about.channels[column] for column in self._columns]
        self._labels = np.array([channel.label for channel in channels])
        self._full = np.array([float(dict(c.facts).get("full_scale", "inf")) for c in channels])
        self._window, self._count = _WINDOW_S * about.rate_hz, 0
        self._low, self._high = np.full((2, len(about.channels)), np.nan, np.float32)
        self._states = np.zeros(len(channels), int)

    def add(self, samples: Floats) -> None:
        """Take (samples, channels) in the description's units. They are judged every 2 s."""
        np.fmin(self._low, samples.min(axis=0), out=self._low)
        np.fmax(self._high, samples.max(axis=0), out=self._high)
        self._count += len(samples)
        if self._count >= self._window:
            self._judge(self._low[self._columns], self._high[self._columns])
            self._count, self._low[:], self._high[:] = 0, np.nan, np.nan

    def _judge(self, low: Floats, high: Floats) -> None:
        share = np.maximum(-low, high) / self._full
        states = np.select([share > _RAILED, low == high, share > _NEARLY_RAILED], [2, 3, 1])
        for state, news in enumerate(_NEWS):
            if (changed := (states == state) & (self._states != state)).any():
                values = {"labels": listed(self._labels[changed].tolist())}
                log.getChild("rails").warning(replace(news, values=values))
        self._states = states
