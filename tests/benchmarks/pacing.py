"""Hands-free advance on real takes: python -m benchmarks.pacing UKA"""

import logging
import sys
from pathlib import Path

import numpy as np

from benchmarks import uka
from emgvoice.app.recording.pacer import Pacer
from emgvoice.dsp.electrodes.levels import LEVEL_S, Levels

# The corpus has little rest, so what lies before each sentence is repeated around it.
REST_BLOCKS, GUARD_S = 100, 0.2


def main(root):
    logging.disable()
    for sitting in uka.SITTINGS:
        late_s = []
        for take in uka.takes(root, sitting, "silent", "all"):
            if not (file := uka.uncut(take)):
                continue
            x, first, last = file
            # Backwards, so that the notches have settled by the time of that rest.
            levels = Levels(uka.RATE_HZ, x.shape[1], 50)(x[::-1])[1][:4:-1]
            first_s, last_s = first / uka.RATE_HZ, last / uka.RATE_HZ
            rest = levels[1 : max(round((first_s - GUARD_S) / LEVEL_S), 2)]
            rest = np.resize(rest, (REST_BLOCKS, x.shape[1]))
            pacer, late = Pacer(take.text, np.concatenate([rest, levels]), range(6)), np.inf
            for k, row in enumerate(np.concatenate([levels, rest]), 1):
                pacer.add(row)
                if pacer.finished:
                    late = k * LEVEL_S - last_s
                    break
            late_s.append(late)
        late_s = np.array(late_s)
        print(
            f"{sitting}: {len(late_s)} takes, {(late_s < 0).sum()} cut short,",
            f"{np.isinf(late_s).sum()} never ended; median wait {np.median(late_s):.1f} s",
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
