"""What the engine asks of a source."""

from typing import Protocol

from emgvoice.dsp.signals import Chunk, Layout

# Longer than the half-second bursts of a slow USB adapter. The sound has faded long before.
LOST_AFTER_S = 0.7


class Source(Protocol):
    """Live EMG with a known layout: an LSL inlet, or a recording as it plays."""

    layout: Layout

    def read(self, wanted: int, timeout_s: float) -> Chunk | None:
        """Wait for `wanted` samples or the timeout, and give what there is. None is the end."""
