"""Tries each part that emgvoice depends on.

A check returns what it found, or raises an EmgvoiceError that holds the cure.
"""

import importlib
import importlib.metadata
import secrets
from collections.abc import Callable

from emgvoice.app.simulator import demo_speaker
from emgvoice.drivers.amplifiers.brainflow import board_shim
from emgvoice.drivers.amplifiers.serial_port import ports_present
from emgvoice.drivers.audio import devices
from emgvoice.drivers.desktop.display import check_display
from emgvoice.drivers.downloads import voices
from emgvoice.drivers.files.formats import read_signal
from emgvoice.drivers.lsl.discovery import signal_names
from emgvoice.drivers.lsl.outlet import Outlet
from emgvoice.drivers.streams.description import Description
from emgvoice.drivers.system.libraries import pylsl
from emgvoice.dsp.errors import EmgvoiceError, train_extra
from emgvoice.dsp.signals import Layout, Signal


def _versions(*packages: str) -> str:
    return ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)


def _voice() -> str:
    try:
        from emgvoice.app.profile.models import load_voice
    except ImportError as error:
        raise EmgvoiceError(
            "{error}.",
            values={"error": error},
            cure="In emgvoice's source folder, run: pip install .",
        ) from error
    signal = read_signal(demo_speaker.SIGNAL)
    opening = Signal(signal.layout, signal.samples[:2000])
    sound, _ = load_voice(demo_speaker.PROFILE).convert(opening)
    if not sound.any():
        raise EmgvoiceError("The demo's voice is silent.", cure="Install emgvoice again.")
    return _versions("numba", "onnxruntime", "onnx")


def _synthetic_voice() -> str:
    from emgvoice.models.tts.espeak import EspeakSynthesiser
    from emgvoice.models.tts.piper import PiperSynthesiser

    present = voices.installed()
    for file in present.values() or [None]:
        (PiperSynthesiser(file) if file else EspeakSynthesiser("en")).sound("Hello")
    names = ", ".join(present) or "eSpeak only; 'emgvoice voices --download' gets a natural one"
    return f"{_versions('piper-tts')}; {names}"


def _streams() -> str:
    """Look for two outlets of our own, since badly configured discovery finds only the newer."""
    names = {f"emgvoice check {secrets.token_hex(4)}" for _ in range(2)}
    outlets = [Outlet(Description.of(name, Layout(name, ("EMG1",), 1.0, None))) for name in names]
    found = set(signal_names(1.0))
    for outlet in outlets:
        outlet.close()
    if not names <= found:
        raise EmgvoiceError(
            "Discovery found {count} of 2 test streams.",
            values={"count": len(names & found)},
            cure=(
                "Allow ports 16571-16604 on 127.0.0.1; "
                "if LSLAPICFG is set, add 'KnownPeers = {{127.0.0.1}}' under [lab] there."
            ),
        )
    major, minor = divmod(pylsl().library_version(), 100)
    return f"liblsl {major}.{minor}; streams: {', '.join(sorted(found - names)) or 'none'}"


def _sound(listening: bool = False) -> str:
    devices.choose(None, listening=listening)
    found = devices.present(listening=listening)
    return "; ".join(device.name + " (default)" * device.is_default for device in found)


def _brainflow() -> str:
    board_shim()
    return _versions("brainflow")


def _window() -> str:
    check_display()
    return _versions("PyQt6", "pyqtgraph")


def _training() -> str:
    with train_extra("Training a voice"):
        for module in ("training.voice.trainer", "evaluation.voice"):
            importlib.import_module(f"emgvoice.models.{module}")
    return _versions("torch", "pysptk", "pyworld")


CHECKS: dict[str, Callable[[], str]] = {
    "voice": _voice,
    "synthetic voice": _synthetic_voice,
    "LSL": _streams,
    "sound": _sound,
    "microphone": lambda: _sound(listening=True),
    "serial ports": ports_present,
    "BrainFlow": _brainflow,
    "window": _window,
    "training": _training,
}
