"""Sums each electrode's statuses over time up into one, and says what to do about it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from emgvoice.drivers.streams.channels import listed
from emgvoice.drivers.streams.description import Description
from emgvoice.drivers.streams.recording import Recording, in_microvolts
from emgvoice.dsp.electrodes.quality import SHORTEST_S, WINDOW_S, ElectrodeStatus, Quality, assess
from emgvoice.dsp.kernel import Floats
from emgvoice.models.inputs.adapter import usable_rate_hz


class Meaning(NamedTuple):
    """How an electrode status is worded, its cure, and how often it must occur to count."""

    words: str
    cure: str
    # It is the overall status if it holds for this share of the time, and no earlier one does.
    share: float


MEANINGS = {
    ElectrodeStatus.FLAT: Meaning(
        "No signal", "Check that its lead is plugged in and its input is on.", 0.5
    ),
    ElectrodeStatus.RAILED: Meaning(
        "Saturated", "Press it down or renew its gel, or lower the gain.", 0.15
    ),
    ElectrodeStatus.MAINS: Meaning(
        "Mains hum", "Check the reference electrode, and unplug chargers.", 0.3
    ),
    ElectrodeStatus.LOOSE: Meaning(
        "Loose", "Replace it, and tape its lead so that nothing pulls.", 0.1
    ),
    ElectrodeStatus.NOISY: Meaning("Noisy", "Clean the skin, and use a fresh electrode.", 0.3),
    ElectrodeStatus.OK: Meaning("Good", "", 0.0),
}
# A Cyton's full scale at its usual gain. Reaching it means bad contact on any amplifier that
# states no full scale of its own.
_USUAL_FULL_SCALE_UV = 187_500.0


def overall(windows: Sequence[Sequence[ElectrodeStatus]]) -> list[ElectrodeStatus]:
    """One status a channel, from (windows, channels). One that is flat now and then is loose."""
    seen = np.array(windows)
    shares = {status: (seen == status).mean(axis=0) for status in MEANINGS}
    shares[ElectrodeStatus.LOOSE] += shares[ElectrodeStatus.FLAT]
    applies = [shares[status] >= meaning.share for status, meaning in MEANINGS.items()]
    return [list(MEANINGS)[k] for k in np.argmax(applies, axis=0)]


def full_scales(about: Description | None, labels: Sequence[str], in_uv: bool) -> Floats:
    """The value at which each channel saturates, as (channels,).

    A channel that states none gets a Cyton's if the signal is in µV, and infinity if in counts.
    """
    usual = _USUAL_FULL_SCALE_UV if in_uv else np.inf
    stated = {c.label: dict(c.facts).get("full_scale", "") for c in about.channels} if about else {}
    numbers = (stated.get(label, "") for label in labels)
    return np.array([float(n) if n.replace(".", "", 1).isdecimal() else usual for n in numbers])


def windows_of(recording: Recording, about: Description | None = None) -> Iterator[Quality]:
    """Assess a recording window by window, leaving its pauses out.

    The windows overlap a little, so that a jump on the edge of one lies inside the next.
    """
    source, rate_hz = in_microvolts(recording), usable_rate_hz(recording.layout)
    in_uv, size = bool(source.layout.unit), round(WINDOW_S * rate_hz)
    full_scale = full_scales(about, source.layout.labels, in_uv)
    for span in source.stretches():
        if len(span) >= SHORTEST_S * rate_hz:
            spare = max(len(span) - size, 0)
            for start in span.start + np.linspace(0, spare, -(-spare * 5 // (4 * size)) + 1):
                samples = source.read(int(start), min(int(start) + size, span.stop))
                yield assess(samples, rate_hz, in_uv=in_uv, full_scale=full_scale)


def in_words(names: Sequence[str], statuses: Sequence[ElectrodeStatus]) -> str:
    """The faults alone, as in 'Loose (Masseter)'. Empty if there is none."""
    pairs = list(zip(names, statuses, strict=True))
    return "; ".join(
        f"{meaning.words} ({listed([name for name, own in pairs if own == status], 3)})"
        for status, meaning in MEANINGS.items()
        if status != ElectrodeStatus.OK and status in statuses
    )
