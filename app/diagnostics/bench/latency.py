"""The delay from a sample's push into LSL to its sound entering the audio callback."""

import logging
import secrets
import threading
from contextlib import closing
from typing import Any

from emgvoice.app.live.engines.voice import VoiceEngine
from emgvoice.drivers.audio.clocked import ClockedOutput
from emgvoice.drivers.audio.speaker import Speaker
from emgvoice.drivers.lsl.broadcast import broadcasting
from emgvoice.drivers.lsl.inlet import Inlet
from emgvoice.drivers.streams.player import Player
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Signal
from emgvoice.models.voice.model import VoiceModel

log = logging.getLogger(__name__)

_PUSH_EVERY_S = 0.002


def time_delay(model: VoiceModel, signal: Signal, seconds: float) -> dict[str, Any]:
    """The delay's percentiles in ms, and the underruns, from running the real engine muted.

    Each hop counts with its oldest sample, which waits longest.
    """
    adapter = model.adapter(signal.layout)
    model.warm_up(adapter)
    name = f"Simulated benchmark signal {secrets.token_hex(2)}"
    with (
        broadcasting(Player(signal, loop=True), name, _PUSH_EVERY_S),
        closing(Inlet(name)) as inlet,
        closing(_output()) as output,
    ):
        engine = VoiceEngine(model, adapter, inlet, output)
        engine.muted = True
        engine.run(threading.Event(), seconds)
        if not output.delays_s:
            raise EmgvoiceError(
                "The sound device took no sound.", terminal_cure="Check it with 'emgvoice doctor'."
            )
        return {
            "latency_p50_ms": engine.delay_ms(50),
            "latency_p99_ms": engine.delay_ms(99),
            "latency_worst_ms": engine.delay_ms(100),
            "latency_output": "sound device" if isinstance(output, Speaker) else "simulated device",
            "underruns": output.underruns,
        }


def _output() -> Speaker | ClockedOutput:
    try:
        return Speaker()
    except EmgvoiceError:
        log.warning("There is no sound device: timing the delay against a simulated one.")
        return ClockedOutput()
