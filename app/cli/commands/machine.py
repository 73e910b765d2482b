"""The commands about this installation: `bench`, `doctor` and `--version`."""

import importlib.metadata
import json
import logging
from argparse import Namespace

from emgvoice.dsp.errors import EmgvoiceError, train_extra

log = logging.getLogger(__name__)

_BENCH_S = 10.0  # how long the live delay is timed, without --seconds


def version(args: Namespace) -> None:
    """Print the installed package's name and version."""
    print("emgvoice", importlib.metadata.version("emgvoice"))


def doctor(args: Namespace) -> None:
    """Run every check, and print one line for each: what it found, or what is missing."""
    from emgvoice.app.diagnostics.doctor import CHECKS

    for name, check in CHECKS.items():
        try:
            print(f"ok       {name}: {check()}", flush=True)
        except EmgvoiceError as error:
            print(f"missing  {name}: {error}", flush=True)


def bench(args: Namespace) -> None:
    """Time the hop, the Cyton parser and the live delay, and print the figures."""
    with train_extra("The benchmark"):
        from emgvoice.app.diagnostics.bench import hop, latency, parsing, workload
    model, signal = workload.untrained_voice(), workload.simulated_signal()
    log.info("Timing hops of a simulated signal, then the live delay.")
    result = {"channels": workload.CHANNELS, "rate": workload.RATE_HZ, "simulated": True}
    figures = hop.time_hops(model, signal)
    figures |= parsing.time_cyton()
    figures |= latency.time_delay(model, signal, max(args.seconds or _BENCH_S, 1.0))
    if args.json:
        print(json.dumps(result | figures))
        return
    print(f"One hop, {workload.CHANNELS} simulated channels at {workload.RATE_HZ:g} Hz, in µs")
    print(f"{'':18}{'emgvoice':>9}{'baseline':>10}")
    for stage, time_us in figures["stages_us"].items():
        plain_us = figures["baseline_stages_us"].get(stage, 0.0)
        print(f"{stage.replace('_', ' '):18}{time_us:9.0f}{plain_us:10.0f}")
    print(
        "{0:18}{hop_us:9.0f}{baseline_hop_us:10.0f}   {speedup:.1f} times faster\n"
        "99th percentile {hop_p99_us:.0f} µs, worst {hop_worst_us:.0f} µs\n"
        "Delay to the audio callback of a {latency_output}: median {latency_p50_ms:.1f} ms, "
        "99th percentile {latency_p99_ms:.1f} ms, worst {latency_worst_ms:.1f} ms, "
        "{underruns} underruns\n"
        "Parsing Cyton packets one at a time: {cyton_times_real_time:.0f} times real time "
        "(baseline {baseline_cyton_times_real_time:.0f})".format("whole hop", **figures)
    )
