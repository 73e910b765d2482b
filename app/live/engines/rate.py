"""The rate at which a source really delivers."""

_KNOWN_AFTER_S = 2.0


class RateMeter:
    """Measures the sampling rate of an unbroken signal, whose first block ended at `began_at`."""

    def __init__(self, began_at: float) -> None:
        self._began_at, self._since = began_at, 0

    def add(self, samples: int, taken_at: float) -> float | None:
        """Count a block that ended at `taken_at`. Returns Hz, or None while it is too early."""
        self._since += samples
        elapsed_s = taken_at - self._began_at
        return self._since / elapsed_s if elapsed_s > _KNOWN_AFTER_S else None
