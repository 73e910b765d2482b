"""Writes simulated takes with a manifest: `python -m emgvoice.app.simulator.takes DIR [TEXT…]`."""

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from emgvoice.app.simulator import demo_speaker
from emgvoice.app.simulator.synthetic_emg import (
    CHANNELS,
    EMG_RATE_HZ,
    electrode_offsets,
    noise_of,
    read_prompt,
    strengths_for,
)
from emgvoice.drivers.datasets.export import export
from emgvoice.drivers.datasets.listing import Entry, Opened
from emgvoice.drivers.datasets.takes import Found
from emgvoice.drivers.streams.recording import Recording
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Layout, Signal, numbered_labels

LAYOUT = Layout("simulated speaker", numbered_labels(CHANNELS), EMG_RATE_HZ, "uV", simulated=True)
_ENROLMENT_TAKES = 40  # as many as a person is asked for
_REST_S = 0.5  # on either side of the words


def write_takes(folder: Path, texts: Sequence[str]) -> Path:
    """One silent take of each English text, into a new folder. Gives the manifest's path."""
    rng, entries = np.random.default_rng(0), []
    # Shared, so that a replay of the takes has no step where one follows another.
    offsets_uv = electrode_offsets(rng)
    for text in texts:
        speech = read_prompt(text, "en", _REST_S)
        samples = noise_of(strengths_for(speech), rng) + offsets_uv
        entries.append(Entry(partial(Opened, Recording.of(Signal(LAYOUT, samples)), text)))
    return export(Found(entries), f"{folder}/", lambda recording: recording)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write takes of the simulated speaker.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("texts", nargs="*", help=f"default: {_ENROLMENT_TAKES} sentences")
    given = parser.parse_args()
    prompts = demo_speaker.PROMPTS.read_text(encoding="utf-8").splitlines()[:_ENROLMENT_TAKES]
    try:
        print(write_takes(given.folder, given.texts or prompts))
    except EmgvoiceError as error:
        sys.exit(str(error))
