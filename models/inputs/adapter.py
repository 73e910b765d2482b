"""Fits a file or stream to what a model learnt from, or says why it cannot be."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from emgvoice.dsp.emg.frontend import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats, Ints, block, kernel
from emgvoice.dsp.messages import N_
from emgvoice.dsp.signals import MICROVOLTS_PER, Layout
from emgvoice.models.inputs.spec import InputSpec

log = logging.getLogger(__name__)


class Needs(Protocol):
    @property
    def channels(self) -> int: ...

    @property
    def rate_hz(self) -> float: ...


@dataclass(frozen=True)
class InputAdapter:
    """Picks a source's channels and scales them to µV."""

    columns: Ints
    uv_per_unit: float
    rate_hz: float

    def __call__(self, samples: Floats) -> Floats:
        return _pick(block(samples), self.columns, float(self.uv_per_unit))


@kernel
def _pick(samples: Floats, columns: Ints, scale: float) -> Floats:
    picked = np.empty((len(samples), len(columns)))
    for t in range(len(samples)):
        for c in range(len(columns)):
            picked[t, c] = samples[t, columns[c]] * scale
    return picked


def usable_rate_hz(layout: Layout) -> float:
    rate_hz = layout.known_rate_hz()
    if not LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ:
        raise EmgvoiceError(
            N_("{name} is sampled at {rate_hz:g} Hz."),
            values={
                "name": layout.name,
                "rate_hz": rate_hz,
                "lowest_rate_hz": LOWEST_RATE_HZ,
                "highest_rate_hz": HIGHEST_RATE_HZ,
            },
            cure=N_("Use raw EMG at {lowest_rate_hz:g} to {highest_rate_hz:g} Hz."),
        )
    return rate_hz


def adapter_for(
    layout: Layout,
    learnt: InputSpec,
    needs: Needs,
    chosen: Sequence[str] | None = None,
) -> InputAdapter:
    """`chosen` replaces the channel choice that the model remembers."""
    columns = _columns(layout, learnt, needs.channels, chosen)
    return InputAdapter(np.array(columns), _scale(layout, learnt), _rate_hz(layout, learnt, needs))


def _columns(
    layout: Layout, learnt: InputSpec, needed: int, chosen: Sequence[str] | None
) -> list[int]:
    if chosen is None and learnt.chosen is not None:
        labels = {label.casefold() for label in layout.labels}
        by_label = all(item.casefold() in labels for item in learnt.chosen)
        # Numbers mean the same electrodes only on a source of the same width.
        if by_label or layout.channels == learnt.source_channels:
            chosen = learnt.chosen
    columns = layout.columns(chosen)
    if len(columns) != needed:
        found = f"has {layout.channels} channels"
        if chosen is not None:
            found += f", of which {len(columns)} are chosen"
        raise EmgvoiceError(
            N_("{name} {found}, but the profile needs {needed}."),
            values={"name": layout.name, "found": found, "needed": needed},
            terminal_cure=(
                "Use the set-up that it was trained with, choose channels with "
                "--channels, or train a new profile."
            ),
        )
    return columns


def _scale(layout: Layout, learnt: InputSpec) -> float:
    if layout.unit and learnt.unit:
        return MICROVOLTS_PER[layout.unit]
    if learnt.unit:
        log.warning(
            "The signal states no unit: taking it as %s, like the training data. "
            "Give --unit if that is wrong.",
            learnt.unit,
        )
    elif layout.unit:
        log.warning(
            "The profile was trained on counts of no known unit: taking the signal's %s as those "
            "counts. If they are not, train again with --unit.",
            layout.unit,
        )
    return learnt.uv_per_unit


def _rate_hz(layout: Layout, learnt: InputSpec, needs: Needs) -> float:
    if layout.rate_hz is None:
        log.warning(
            "The signal states no rate: taking it as the profile's %g Hz. "
            "Give --rate if that is wrong.",
            needs.rate_hz,
        )
        return needs.rate_hz
    if layout.rate_hz / 2 < learnt.band_hz:
        raise EmgvoiceError(
            N_(
                "{name} is sampled at {rate_hz:g} Hz, so it holds nothing above {other_rate_hz:g} "
                "Hz, but the profile learnt from a band up to {band_hz:g} Hz."
            ),
            values={
                "name": layout.name,
                "rate_hz": layout.rate_hz,
                "other_rate_hz": layout.rate_hz / 2,
                "band_hz": learnt.band_hz,
                "other_band_hz": 2 * learnt.band_hz,
            },
            cure=N_("Sample at {other_band_hz:g} Hz or more, or train a profile at this rate."),
        )
    return usable_rate_hz(layout)
