"""What the engine tells about itself. It writes; any thread may read."""

from collections import deque
from dataclasses import dataclass, field

from emgvoice.dsp.kernel import Floats

FAILED = "An electrode has failed. Speech goes on without it; check it soon."
REFIT_DUE = "The signal has changed since training. A refit is due."


@dataclass
class Status:
    signal_lost: bool = False
    speaker_lost: bool = False
    # Whether the last hop had sound in it, and whether any had.
    speaking: bool = False
    has_spoken: bool = False
    seconds: float = 0.0
    measured_rate_hz: float | None = None
    dropped_samples: int = 0
    bad_frames: int = 0
    # One of the above, or nothing.
    advice: str = ""
    # The newest sound, for display. Bounded, so a slow viewer costs nothing.
    recent: deque[Floats] = field(default_factory=lambda: deque(maxlen=200))
