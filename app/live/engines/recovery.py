"""Lets speech go on after a fault in emgvoice itself: the person may be unable to restart it."""

import logging
import math
import time
from collections import deque

from emgvoice.dsp.errors import EmgvoiceError

log = logging.getLogger(__name__)

# More faults than this, within this time, show that starting afresh does not help.
_MOST_FAULTS = 3
_WITHIN_S = 10.0


class Recovery:
    """Counts an engine's recent faults, to decide whether it may start afresh."""

    def __init__(self) -> None:
        self._faults_at = deque([-math.inf] * _MOST_FAULTS, _MOST_FAULTS)

    def forgive(self, error: Exception) -> None:
        """Log the fault, or raise it again if starting afresh cannot help, or has not."""
        now = time.monotonic()
        if isinstance(error, EmgvoiceError) or now - self._faults_at[0] < _WITHIN_S:
            raise error
        self._faults_at.append(now)
        log.debug("The engine failed.", exc_info=error)
        # Its message could quote what was said.
        log.warning("Speech has started again after a fault (%s).", type(error).__name__)
