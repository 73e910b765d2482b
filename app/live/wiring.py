"""Opens what a user asked for by name, and joins it into an engine."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from emgvoice.app.demo.speaker import simulated_stream
from emgvoice.app.live.engine import Engine
from emgvoice.app.live.ports import Output, Source
from emgvoice.app.profile import load_voice
from emgvoice.drivers.files.takes import Selection, open_joined
from emgvoice.drivers.lsl.discovery import PREFIX
from emgvoice.drivers.lsl.inlet import Inlet
from emgvoice.drivers.player import Player
from emgvoice.drivers.sound.speaker import Speaker
from emgvoice.drivers.sound.wavfile import WavFile
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.intake import Intake
from emgvoice.models.voice import VoiceModel

log = logging.getLogger(__name__)

_SLOW_START_S = 2.0


@dataclass(frozen=True)
class Request:
    """`source` is `lsl:NAME`, a path, or None for the simulated speaker.

    The sound goes to the file `out` if there is one, else to `speaker` or the default device.
    """

    source: str | None
    profile: Path
    speaker: str | None = None
    out: Path | None = None
    seconds: float | None = None
    selection: Selection = field(default_factory=Selection)
    channels: Sequence[str] | None = None


@contextmanager
def open_engine(request: Request, cancel: threading.Event) -> Iterator[Engine]:
    """The output is opened last, so that a mistake elsewhere overwrites no file."""
    model, seconds = load_voice(request.profile), request.seconds
    with ExitStack() as opened:
        where = request.source
        if where is None:
            where = PREFIX + opened.enter_context(simulated_stream())
        source: Source
        if where.startswith(PREFIX):
            hints = request.selection.hints
            inlet = Inlet(where.removeprefix(PREFIX), hints.unit, cancel, rate_hz=hints.rate_hz)
            source = opened.enter_context(closing(inlet))
            intake = model.intake(source.layout, request.channels)
        else:
            if request.out and request.out.resolve() == Path(where).resolve():
                raise EmgvoiceError(f"--out would overwrite the source {where}. Name another file.")
            whole = open_joined(Path(where), request.selection)
            intake = model.intake(whole.layout, request.channels)
            # Played as the missing values that they are, pauses come out as silence.
            whole = replace(whole, layout=replace(whole.layout, rate_hz=intake.rate_hz), pauses=())
            source, seconds = Player(whole), min(seconds or whole.seconds, whole.seconds)
        _warm_up(model, intake)
        output: Output = opened.enter_context(
            closing(WavFile(request.out, seconds) if request.out else Speaker(request.speaker))
        )
        yield Engine(model, intake, source, output)


def _warm_up(model: VoiceModel, intake: Intake) -> None:
    notice = threading.Timer(_SLOW_START_S, log.info, ["Compiling. Only the first start is slow."])
    notice.start()
    try:
        model.warm_up(intake)
    finally:
        notice.cancel()
