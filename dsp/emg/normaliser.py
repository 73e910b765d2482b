"""Running 99th-percentile normalisation (Diener et al. 2020)."""

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints, block, kernel

WINDOW_MS = 250.0
PERCENTILE = 99.0
# A gain of at most 100 per mV, so that the noise of a detached electrode stays small.
FLOOR_UV = 10.0


class Normaliser:
    """Divides each sample by the percentile of the magnitudes in the window that it ends.

    The result is exactly numpy's percentile, without sorting the window: only its few largest
    values are kept in order, with spares, and the window is searched when the spares run out.
    """

    def __init__(self, rate_hz: float, channels: int) -> None:
        length = round(rate_hz * WINDOW_MS / 1000)
        needed = int(length * (1 - PERCENTILE / 100)) + 2
        self._window = np.zeros((channels, length))
        self._largest = np.zeros((channels, 2 * needed + 2))
        self._kept = np.zeros(channels, np.int64)
        self._seen = 0

    def __call__(self, samples_uv: Floats) -> tuple[Floats, Floats]:
        """Finite (samples, channels) in µV to the normalised samples and their divisors in µV."""
        result = _normalise(block(samples_uv), self._seen, self._window, self._largest, self._kept)
        self._seen += len(samples_uv)
        return result


@kernel
def _insert(largest: Floats, c: int, kept: int, value: float) -> int:
    """Put a value into a descending row, dropping the smallest if it is full."""
    i = min(kept, largest.shape[1] - 1)
    kept = i + 1
    while i > 0 and largest[c, i - 1] < value:
        largest[c, i] = largest[c, i - 1]
        i -= 1
    largest[c, i] = value
    return kept


@kernel
def _normalise(
    samples: Floats, seen: int, window: Floats, largest: Floats, kept: Ints
) -> tuple[Floats, Floats]:
    length, room = window.shape[1], largest.shape[1]
    divisors = np.empty_like(samples)
    for t in range(len(samples)):
        slot = (seen + t) % length
        full = seen + t >= length
        count = min(seen + t + 1, length)
        rank = (count - 1) * (1 - PERCENTILE / 100)
        above = int(rank)
        below = min(above + 1, count - 1)
        for c in range(len(kept)):
            n = kept[c]
            leaving, entering = window[c, slot], abs(samples[t, c])
            window[c, slot] = entering
            if full and leaving >= largest[c, n - 1]:
                n -= 1
                for i in range(n):
                    if largest[c, i] <= leaving:
                        largest[c, i] = largest[c, i + 1]
            if n > 0 and entering >= largest[c, n - 1]:
                n = _insert(largest, c, n, entering)
            if n <= below:
                n = 0
                for i in range(count):
                    if n < room or window[c, i] > largest[c, n - 1]:
                        n = _insert(largest, c, n, window[c, i])
            kept[c] = n
            level = largest[c, above] + (rank - above) * (largest[c, below] - largest[c, above])
            divisors[t, c] = max(level, FLOOR_UV)
    return samples / divisors, divisors
