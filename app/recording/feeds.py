"""What a recorder takes its streams from."""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from emgvoice.drivers.files.hints import Hints
from emgvoice.drivers.streams.channels import chosen_columns, pick_signals
from emgvoice.drivers.streams.description import Batch, Description
from emgvoice.drivers.streams.player import Player
from emgvoice.dsp.signals import parse_unit

_POLL_S = 0.02


class Feed(Protocol):
    """One stream for a `Recorder` to store: a signal, markers or sound."""

    description: Description

    def start(self) -> None:
        """Begin taking samples in. Nothing from before this call is delivered."""

    def pull(self) -> Batch | None:
        """Wait briefly, and return the samples that have come. None means the stream has ended."""


class Notes:
    """A feed of markers, which any thread may add to."""

    def __init__(self) -> None:
        self.description = Description.of_markers("Prompts", "emgvoice:prompts")
        self._added: deque[tuple[float, str]] = deque()

    def add(self, at: float, text: str) -> None:
        """Queue a marker for the moment `at`, on the clock of `time.perf_counter`."""
        self._added.append((at, text))

    def start(self) -> None:
        """Do nothing: markers can be added at any time."""

    def pull(self) -> Batch:
        """Wait briefly, and return the markers added since the last call, in UTF-8."""
        time.sleep(_POLL_S)
        taken = [self._added.popleft() for _ in range(len(self._added))]
        texts = np.array([text.encode(errors="replace") for _, text in taken], object)
        return Batch(texts[:, None], np.array([at for at, _ in taken]))


class Playback:
    """A feed that plays a stored recording. Its markers go to `notes`."""

    def __init__(self, player: Player, name: str, notes: Notes) -> None:
        self.description = Description.of(name, player.layout)
        self._player, self._notes = player, notes

    def start(self) -> None:
        """Do nothing: playing begins with the first pull."""

    def pull(self) -> Batch | None:
        wanted = min(round(_POLL_S * self._player.rate_hz), self._player.recording.block_length)
        chunk = self._player.read(max(wanted, 1), _POLL_S)
        if chunk is None:
            return None
        for at, text in chunk.markers:
            self._notes.add(at, text)
        return Batch(chunk.samples.astype(np.float32), self._player.stamps(chunk))


class Narrowed:
    """Another feed, with the user's unit and rate filled in, and only the `chosen` channels."""

    def __init__(self, feed: Feed, hints: Hints, chosen: Sequence[str] | None) -> None:
        about, channels = feed.description, list(feed.description.channels)
        signals = pick_signals(about.name, channels, hints.unit)
        for column in signals.columns:
            if hints.unit and not parse_unit(channels[column].unit):
                channels[column] = replace(channels[column], unit=hints.unit)
        self._feed, self._columns = feed, list(range(len(channels)))
        if chosen is not None:
            self._columns = chosen_columns(about.name, channels, signals.columns, chosen)
        self.description = replace(
            about,
            channels=tuple(channels[column] for column in self._columns),
            rate_hz=about.steady_rate_hz(hints.rate_hz),
        )

    def start(self) -> None:
        self._feed.start()

    def pull(self) -> Batch | None:
        batch = self._feed.pull()
        return batch and Batch(batch.values[:, self._columns], batch.stamps)
