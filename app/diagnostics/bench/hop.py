"""The time that one hop takes, here and in the plain baseline, on one thread each."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from emgvoice.app.diagnostics.bench.baseline import Baseline
from emgvoice.dsp.emg.framing import HopClock
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Signal
from emgvoice.models.voice.model import VoiceModel, VoiceStream

_ROUNDS = 5
_Stages = dict[str, Callable[[Any], Any]]


def time_hops(model: VoiceModel, signal: Signal) -> dict[str, Any]:
    """The time of a hop and of each stage, in µs, beside the baseline's.

    The contenders take turns, so that a busy moment falls on all alike.
    """
    rate_hz = signal.layout.known_rate_hz()
    hops = np.split(signal.samples, HopClock(rate_hz).advance(len(signal.samples)))[:-1]
    voice = VoiceStream(model, model.adapter(signal.layout))
    plain = Baseline(rate_hz, signal.layout.channels, np.array(model.spec.mean_frame))
    contenders: list[_Stages] = [
        {"whole": voice},
        {
            "front_end": voice.measure,
            "network": lambda given: (voice.network(given[0]), given[1]),
            "vocoder": lambda given: (voice.vocoder(given[0]), *given),
            "limiter_and_gate": lambda given: voice.shape(*given),
        },
        {"front_end": plain.front_end, "network": plain.network, "vocoder": plain.vocoder},
    ]
    with threadpool_limits(1):
        for stages in contenders:
            _timed(stages, hops[:50])
        rounds = [[_timed(stages, hops) for stages in contenders] for _ in range(_ROUNDS)]
    whole, staged, baseline = (np.concatenate(times) for times in zip(*rounds, strict=True))
    return {
        "hop_us": float(whole.mean()),
        "hop_p99_us": float(np.percentile(whole, 99)),
        "hop_worst_us": float(whole.max()),
        "baseline_hop_us": float(baseline.sum(axis=1).mean()),
        "speedup": float(baseline.sum(axis=1).mean() / whole.mean()),
        "stages_us": dict(zip(contenders[1], staged.mean(axis=0).tolist(), strict=True)),
        "baseline_stages_us": dict(zip(contenders[2], baseline.mean(axis=0).tolist(), strict=True)),
    }


def _timed(stages: _Stages, hops: Sequence[Floats]) -> Floats:
    """Microseconds as (hops, stages), each stage fed by the one before."""
    times_us = np.empty((len(hops), len(stages)))
    for row, value in zip(times_us, hops, strict=True):
        for column, stage in enumerate(stages.values()):
            started = time.perf_counter()
            value = stage(value)
            row[column] = 1e6 * (time.perf_counter() - started)
    return times_us
