"""An emulated Quattrocento's 384 channels through LSL to a recording, checked value by value.

PYTHONPATH=tests python -m benchmarks.endurance SECONDS
"""

import json
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
import psutil

from emgvoice.drivers.amplifiers.quattrocento.wire import UV_PER_COUNT, Setup
from emgvoice.drivers.files.formats import open_recording
from emgvoice.drivers.files.hints import Hints
from support.through_driver import last_words, start_driver, start_emulator
from support.whole_path import EMGVOICE, PIPES, running

# A prime, so that no loss of a round number of samples could pass for a turn of the loop.
LOOP = 20_011


def bare_reader_percent(port, seconds):
    """The baseline: a program that only takes the bytes from the socket."""
    with socket.create_connection(("127.0.0.1", port)) as link:
        link.sendall(Setup(inputs=384).command(go=True))
        began, spent = time.monotonic(), time.process_time()
        while time.monotonic() < began + seconds:
            link.recv(1 << 20)
        link.sendall(Setup().command(go=False))
        return 100 * (time.process_time() - spent) / seconds


def changed_values(stored, counts):
    start = np.abs(counts * UV_PER_COUNT - stored.read(0, 1)).max(axis=1).argmin()
    changed = 0
    for at, block in stored.blocks(length=8192):
        sent = counts[(start + at + np.arange(len(block))) % LOOP]
        changed += np.count_nonzero(~(np.abs(block / UV_PER_COUNT - sent) < 0.01))
    return int(changed)


def measure(seconds):
    name = f"endurance {secrets.token_hex(4)}"
    counts = np.random.default_rng(0).integers(-32768, 32768, (LOOP, 384))
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        noise, path = Path(folder, "noise.npy"), Path(folder, "a.xdf")
        np.save(noise, counts * UV_PER_COUNT)
        options = ["quattrocento", noise, "--rate", 2048, "--unit", "uV", "--port", 0]
        _, stream = start_emulator(stack, *options)
        baseline = bare_reader_percent(int(stream[stream.index("--port") + 1]), seconds / 30)
        driver = start_driver(stack, stream, name)
        record = [*EMGVOICE, "record", "--source", f"lsl:{name}", path, "--seconds", seconds]
        recorder = stack.enter_context(running(record, **PIPES))
        watched, usage = [psutil.Process(each.pid) for each in (driver, recorder)], []
        while recorder.poll() is None:
            now = time.monotonic()
            usage.append([(now, sum(p.cpu_times()[:2]), p.memory_info().rss) for p in watched])
            with suppress(subprocess.TimeoutExpired):
                recorder.wait(0.5)
        said, stored = last_words(driver), open_recording(path, Hints())
        result = {"channels": stored.layout.channels, "samples": stored.stored}
        result |= {"changed_values": changed_values(stored, counts), "pauses": len(stored.pauses)}
        result |= {"bare_reader_core_percent": baseline, "driver_said": said}
    for who, rows in zip(("driver", "recorder"), np.swapaxes(usage, 0, 1), strict=True):
        result[f"{who}_core_percent"] = 100 * np.ptp(rows[:, 1]) / np.ptp(rows[:, 0])
        result[f"{who}_memory_mb"] = rows[:, 2].max() / 1e6
    return result


if __name__ == "__main__":
    print(json.dumps(measure(float(sys.argv[1])), indent=1))
