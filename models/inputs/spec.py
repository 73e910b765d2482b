"""What a model remembers of the signal that it learnt from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InputSpec:
    """The channels, unit and bandwidth of a model's training signal, as a profile stores them."""

    source_channels: int
    # The channels chosen from the source, by number or label; None is all of them.
    chosen: tuple[str, ...] | None
    # None is counts, for which `uv_per_unit` was set from the data's own level.
    unit: str | None
    uv_per_unit: float
    # The top of the band that held the signal.
    band_hz: float

    def __post_init__(self) -> None:
        if self.chosen is not None and {type(self.chosen), *map(type, self.chosen)} != {tuple, str}:
            raise ValueError("the chosen channels are not a list of texts")
