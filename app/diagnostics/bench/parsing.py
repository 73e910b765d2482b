"""How fast a Cyton's bytes become microvolts, here and in a plain byte-by-byte reader."""

import io
import time
from collections.abc import Callable, Sequence

import numpy as np

from emgvoice.drivers.amplifiers.cyton import wire
from emgvoice.drivers.amplifiers.cyton.driver import Parser

_SECONDS = 20  # of signal in each round
_ROUNDS = 5
_GAIN = 24  # the Cyton's usual one


def time_cyton() -> dict[str, float]:
    """Both parsers' speeds, as multiples of real time, when each read gives one packet.

    That is the worst case, and the usual one at a 1 ms latency timer.
    """
    counts = np.random.default_rng(0).normal(0, 5000, (_SECONDS * wire.RATE_HZ, 8))
    packets = [wire.packet(number, row) for number, row in enumerate(counts.astype(int).tolist())]
    contenders = {"cyton_times_real_time": _ours, "baseline_cyton_times_real_time": _plain}
    rounds = [[_timed(parse, packets) for parse in contenders.values()] for _ in range(_ROUNDS)]
    return dict(zip(contenders, (_SECONDS / np.mean(rounds, axis=0)).tolist(), strict=True))


def _timed(parse: Callable[[Sequence[bytes]], None], packets: Sequence[bytes]) -> float:
    started = time.perf_counter()
    parse(packets)
    return time.perf_counter() - started


def _ours(packets: Sequence[bytes]) -> None:
    parser = Parser([_GAIN] * 8)
    for packet in packets:
        parser.push(packet)


def _plain(packets: Sequence[bytes]) -> None:
    """The baseline parser, which counts no losses and guards against no spikes."""
    port, scale = io.BytesIO(b"".join(packets)), wire.full_scale_uv(_GAIN) / wire.FULL_COUNT
    while start := port.read(1):
        if start[0] == wire.START and port.read(1):
            row = [int.from_bytes(port.read(3), "big", signed=True) * scale for _ in range(8)]
            if port.read(7)[-1] == wire.STOP:
                np.array([row])
