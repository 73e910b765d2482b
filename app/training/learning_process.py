"""One update of a profile's recogniser, as a process that ends with the one that started it."""

import os
import sys
import threading
from pathlib import Path

from emgvoice.app.training import learning
from emgvoice.dsp.errors import explain

REPLACED = "replaced"


def main(folder: str, kind: str) -> int:
    """Print REPLACED if there is a new model, or the cause of a failure. Gives the exit status."""
    # Its input closes when the parent ends. A model is saved in one step, so none is spoilt.
    threading.Thread(target=lambda: os.read(0, 1) or os._exit(1), daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(19)
    try:
        answer, status = REPLACED * learning.learn(Path(folder), kind).replaced, 0
    except Exception as error:
        answer, status = str(explain(error)), 2
    sys.stdout.buffer.write(answer.encode(errors="replace"))
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
