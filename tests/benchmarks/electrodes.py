"""Faults put into real recordings: python -m benchmarks.electrodes UKA WORDS [tuning]"""

import logging
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from emgvoice.drivers.datasets.takes import Selection, read_takes
from emgvoice.drivers.files.formats import read_signal
from emgvoice.dsp.electrodes import quality
from support.faults import FAULTS

TUNING = "002-001", "002-101", "008-001", "sess3", "sess6"
# Its spectrum shows real hum, 10 to 30 dB above the muscle, so it cannot count as healthy.
HUMMING = "004-001"
UNTUNED = HUMMING, "008-002", "008-004", "008-005", "008-006", "sess7", "sess8", "sess10"
EVERY_S, WITHIN_S, TRIALS = 0.25, 2.0, 60


def sitting(roots, name):
    """Up to 40 whole files, rest and all, one after the other; and the rate and unit."""
    takes = read_takes(
        [roots[name.startswith("sess")]], Selection(name, split="all"), with_audio=False
    )
    signals = [read_signal(Path(t.emg.layout.name)) for t in takes[:: len(takes) // 41 + 1]]
    parts = [each.samples - each.samples.mean(axis=0) for each in signals]
    return np.concatenate(parts) + signals[0].samples.mean(axis=0), signals[0].layout


def statuses(x, layout, ends):
    size = round(quality.WINDOW_S * layout.rate_hz)
    windows = (x[end - size : end] for end in ends)
    return np.array(
        [quality.assess(w, layout.rate_hz, in_uv=bool(layout.unit)).statuses for w in windows]
    )


def main(*folders):
    logging.disable()
    roots, rng = [Path(folder) for folder in folders[:2]], np.random.default_rng(0)
    found, healthy = defaultdict(list), defaultdict(Counter)
    for name in TUNING if folders[2:] else UNTUNED:
        x, layout = sitting(roots, name)
        corpus, second = "counts" if name.startswith("sess") else "µV", round(layout.rate_hz)
        untouched = statuses(x, layout, range(2 * second, len(x), second))
        healthy[name if name == HUMMING else corpus].update(untouched.ravel().tolist())
        print(name, "flagged, % by channel:", np.round(100 * (untouched != "ok").mean(axis=0)))
        ends = (np.arange(2 + EVERY_S, 2 + WITHIN_S + 0.01, EVERY_S) * second).astype(int)
        for fault, (spoil, status) in FAULTS.items():
            for _ in range(TRIALS):
                start, c = rng.integers(len(x) - 4 * second), rng.integers(x.shape[1])
                piece = x[start : start + 4 * second].copy()
                piece[2 * second :, c] = spoil(piece[2 * second :, c], x[:, c].std(), second, rng)
                seen = statuses(piece, layout, ends)[:, c]
                for where in (corpus, "all"):
                    for what in (fault, "all"):
                        found[where, what].append(
                            [(seen != "ok").any(), status in seen, seen[-1] == status]
                        )
    print("Flagged within 2 s; by its name; still by its name at 2 s")
    for key, rows in sorted(found.items()):
        print(*key, len(rows), np.round(100 * np.mean(rows, axis=0), 1))
    for corpus, counts in healthy.items():
        print(
            corpus,
            "untouched:",
            counts.total(),
            {k: round(100 * n / counts.total(), 1) for k, n in counts.items()},
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
