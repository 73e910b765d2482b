"""Finding streams by name."""

import os
import threading
import time
from typing import Any

from emgvoice.drivers.libraries import pylsl
from emgvoice.dsp.errors import EmgvoiceError

PATIENCE_S = 5.0
# A search ends when its time is up. With liblsl's default timing, all have answered by 0.7 s.
_LOCAL_ROUND_S, _ROUND_S = 0.15, 0.7


def is_signal(stream: Any) -> bool:
    return bool(stream.nominal_srate() > 0 and stream.channel_format() != pylsl().cf_string)


def signal_names(wait_s: float = _ROUND_S) -> list[str]:
    """The visible streams that carry numbers at a steady rate, whatever type they claim."""
    return sorted({s.name() for s in pylsl().resolve_streams(wait_s) if is_signal(s)})


def look_for(name: str) -> list[Any]:
    """One short search. Names are compared here because liblsl's queries break on quotes."""
    wait_s = _ROUND_S if os.environ.get("LSLAPICFG") else _LOCAL_ROUND_S
    return [s for s in pylsl().resolve_streams(wait_s) if s.name() == name]


def find(name: str, cancel: threading.Event, patience_s: float = PATIENCE_S) -> Any:
    """The one signal stream of that name."""
    deadline = time.monotonic() + patience_s
    while not (named := look_for(name)):
        if cancel.is_set():
            raise EmgvoiceError(f"The search for the stream '{name}' was cancelled.")
        if time.monotonic() > deadline:
            visible = ", ".join(f"'{other}'" for other in signal_names()) or "none"
            raise EmgvoiceError(
                f"No LSL stream is named '{name}' (visible streams: {visible}). Check the name, "
                "and that the sender is running. A sender on another computer needs LSLAPICFG "
                "set to an LSL configuration, and a firewall that lets ports 16571-16604 through."
            )
    signals = [stream for stream in named if is_signal(stream)]
    if not signals:
        raise EmgvoiceError(
            f"The stream '{name}' (type '{named[0].type()}') carries text or events, not a "
            "signal at a steady rate. Choose the amplifier's own stream."
        )
    if len(signals) > 1:
        senders = ", ".join(f"'{s.source_id()}' on {s.hostname()}" for s in signals)
        raise EmgvoiceError(
            f"{len(signals)} streams are named '{name}': {senders}. Stop or rename all but one."
        )
    return signals[0]
