"""Where frames end in a stream of samples."""

import math

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints, block, kernel

HOP_MS = 10.0


class HopClock:
    """Finds the ends of frames: k ends with the last sample before (k + 1) hops have passed.

    Each end is worked out from k, never by adding up hops, so a hop of 20.48 samples can't drift.
    """

    def __init__(self, rate_hz: float, hop_ms: float = HOP_MS) -> None:
        self._hop_in_thousandths = float(rate_hz * hop_ms)
        self._frames = self._samples = 0

    @property
    def missing(self) -> int:
        """How many more samples complete the next frame."""
        return math.ceil((self._frames + 1) * self._hop_in_thousandths / 1000) - self._samples

    def advance(self, count: int) -> Ints:
        """Pass `count` samples. For each frame completed, how many of them come before its end."""
        ends = _ends(self._frames, self._samples, count, self._hop_in_thousandths)
        self._frames += len(ends)
        self._samples += count
        return ends


@kernel
def _ends(frames: int, samples: int, count: int, hop_in_thousandths: float) -> Ints:
    ends = np.empty(int(1000 * count / hop_in_thousandths) + 2, np.int64)
    for k in range(len(ends)):
        ends[k] = math.ceil((frames + k + 1) * hop_in_thousandths / 1000) - samples
    return ends[: np.sum(ends <= count)]


class History:
    """Puts the `length` samples before a block in front of it; zeros, at the start.

    The window of a frame that ends at `end` is then `joined[end : end + length]`.
    """

    def __init__(self, length: int, channels: int) -> None:
        self._past = np.zeros((length, channels))

    def __call__(self, samples: Floats) -> Floats:
        return _join(self._past, block(samples))


@kernel
def _join(past: Floats, samples: Floats) -> Floats:
    joined = np.empty((len(past) + len(samples), past.shape[1]))
    old, new, flat = past.ravel(), samples.ravel(), joined.ravel()
    behind, newest = flat[len(old) :], flat[len(new) :]
    for i in range(len(old)):
        flat[i] = old[i]
    for i in range(len(new)):
        behind[i] = new[i]
    for i in range(len(old)):
        old[i] = newest[i]
    return joined
