"""A take before it is read, so that takes can be chosen without loading them all."""

from collections.abc import Callable
from dataclasses import dataclass

from emgvoice.dsp.signals import Take


@dataclass(frozen=True)
class Entry:
    """`read(with_audio)` loads the take. `split` is empty unless its corpus defines one."""

    read: Callable[[bool], Take]
    mode: str = "silent"
    sitting: str = ""
    split: str = ""
