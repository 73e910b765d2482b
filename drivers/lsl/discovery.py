"""Finding streams by name."""

import os
import re
import socket
import threading
import time
from typing import Any, NamedTuple

from emgvoice.drivers.streams.description import Description
from emgvoice.drivers.system.libraries import pylsl
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_, Message

PREFIX = "lsl:"
PATIENCE_S = 5.0
# A search ends when its time is up. With liblsl's default timing, all have answered by 0.7 s.
_ROUND_S = 0.7
_LOCAL_ROUND_S = 0.15  # enough with the timing of `LOCAL_LSL_CONFIG`
# Many senders have no id, or make one up at each start: pylsl a hash, and others a UUID.
_MADE_UP_ID = re.compile(r"|-?\d{14,}|\{?[\da-f]{8}(-?[\da-f]{4}){4}[\da-f]{8}\}?", re.IGNORECASE)


class Sender(NamedTuple):
    """Who sends a stream, as far as LSL tells. Nothing proves it."""

    host: str
    source_id: str

    @classmethod
    def of(cls, stream: Any) -> "Sender":
        """The host and source id of a stream that a search has found."""
        return cls(stream.hostname(), stream.source_id())

    @property
    def is_local(self) -> bool:
        """Whether it has this computer's host name."""
        return self.host == socket.gethostname()

    def among(self, namesakes: list[Any]) -> list[Any]:
        """The streams that come from this sender, though it may have started again."""
        same = [stream for stream in namesakes if self.of(stream) == self]
        if same or not (self.is_local and _MADE_UP_ID.fullmatch(self.source_id)):
            return same
        local = [stream for stream in namesakes if self.of(stream).is_local]
        return [stream for stream in local if _MADE_UP_ID.fullmatch(stream.source_id())]

    def refusal(self, stream: Any) -> Message:
        """Why a stream of the same name from another sender is not followed."""
        return Message(
            N_(
                "The stream '{name}' now comes from '{new_id}' on {new_host}, not from '{old_id}' "
                "on {old_host}, so it is not followed."
            ),
            {
                "name": stream.name(),
                "new_id": stream.source_id(),
                "new_host": stream.hostname(),
                "old_id": self.source_id,
                "old_host": self.host,
            },
            cure=N_("To use it, stop and start again."),
        )


def outline(stream: Any) -> Description:
    """What a search tells of a stream. Its channels are described only to a connected inlet."""
    value_type = "string" if stream.channel_format() == pylsl().cf_string else "float32"
    return Description(stream.name(), stream.type(), stream.nominal_srate(), (), value_type)


def signal_names(wait_s: float = _ROUND_S) -> list[str]:
    """The visible streams that carry a signal at a steady rate, EMG or whatever they call it."""
    found = map(outline, pylsl().resolve_streams(wait_s))
    return sorted(
        {s.name for s in found if s.rate_hz and not (s.is_events or s.is_gauge or s.is_sound)}
    )


def visible() -> list[Any]:
    """The streams that one short search finds.

    Names are compared by us, because liblsl's queries break on quotes.
    """
    wait_s = _ROUND_S if os.environ.get("LSLAPICFG") else _LOCAL_ROUND_S
    return list(pylsl().resolve_streams(wait_s))


def look_for(name: str) -> list[Any]:
    """The streams of that name, or else of that source id."""
    streams = visible()
    return [s for s in streams if s.name() == name] or [
        s for s in streams if name and s.source_id() == name
    ]


def companions(name: str, host: str) -> list[Any]:
    """That host's streams of events that are named after this one, such as `NAME markers`."""
    pattern = re.compile(rf"{re.escape(name)}[\W_]*(markers?|events?)", re.IGNORECASE)
    named = [s for s in visible() if pattern.fullmatch(s.name()) and s.hostname() == host]
    return [stream for stream in named if outline(stream).is_events]


def _named(name: str, cancel: threading.Event, patience_s: float = PATIENCE_S) -> list[Any]:
    deadline = time.monotonic() + patience_s
    while not (named := look_for(name)):
        if cancel.is_set():
            raise EmgvoiceError(
                N_("The search for the stream '{name}' was cancelled."), values={"name": name}
            )
        if time.monotonic() > deadline:
            others = ", ".join(f"'{other}'" for other in signal_names())
            raise EmgvoiceError(
                N_("No LSL stream is named '{name}' (visible streams: {visible})."),
                values={"name": name, "visible": others or Message(N_("none"))},
                cure=N_(
                    "Check the name, and that the sender is running. A sender on another computer "
                    "needs LSLAPICFG set to an LSL configuration, and a firewall that lets ports "
                    "16571-16604 through."
                ),
            )
    return named


def find_events(name: str, cancel: threading.Event) -> list[Any]:
    """The marker streams of that name or source id. Raises EmgvoiceError if there is none."""
    events = [stream for stream in _named(name, cancel) if outline(stream).is_events]
    if not events:
        raise EmgvoiceError(
            N_("The stream '{name}' carries a signal."),
            values={"name": name},
            cure=N_("Name a stream of markers."),
        )
    return events


def find(name: str, cancel: threading.Event, patience_s: float = PATIENCE_S) -> Any:
    """Wait for the one signal stream of that name or source id, or raise EmgvoiceError."""
    named = _named(name, cancel, patience_s)
    signals = [s for s in named if not (outline(s).is_events or outline(s).is_gauge)]
    if not signals:
        cause = N_(
            "The stream '{name}' (type '{type}') carries quality or motion values, not a signal."
        )
        if outline(named[0]).is_events:
            cause = N_("The stream '{name}' (type '{type}') carries text or events, not a signal.")
        raise EmgvoiceError(
            cause,
            values={"name": name, "type": named[0].type()},
            cure=N_("Choose the amplifier's own stream."),
        )
    if len(signals) > 1:
        senders = ", ".join(f"'{s.source_id()}' on {s.hostname()}" for s in signals)
        raise EmgvoiceError(
            N_("{count} streams are named '{name}': {senders}."),
            values={"count": len(signals), "name": name, "senders": senders, "prefix": PREFIX},
            cure=N_("Stop or rename all but one, or give its source id in place of the name."),
            terminal_cure="Stop or rename all but one, or give its source id after '{prefix}'.",
        )
    return signals[0]
