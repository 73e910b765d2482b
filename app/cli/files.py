"""`info` and `convert`."""

import json
import logging
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from emgvoice.app.cli.shared import selection
from emgvoice.drivers.files.formats import read_signal
from emgvoice.drivers.files.takes import read_takes
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import alike

log = logging.getLogger(__name__)


def info(args: Namespace) -> None:
    signals = [take.emg for take in read_takes([args.path], selection(args), audio=False)]
    layout = max((signal.layout for signal in signals), key=lambda each: each.rate_hz or 0)
    if not alike(signals):
        log.warning("The takes differ in channels, rate or unit: describing %s.", layout.name)
    labels = [layout.labels[column] for column in layout.columns(args.channels)]
    timed = all(signal.layout.rate_hz for signal in signals)
    facts = {
        "channels": len(labels),
        "rate": layout.rate_hz,
        "samples": sum(len(signal.samples) for signal in signals),
        "seconds": round(sum(signal.seconds for signal in signals), 3) if timed else None,
        "unit": layout.unit or "counts",
        "labels": labels,
        "takes": len(signals),
        "simulated": layout.simulated,
    }
    if args.json:
        print(json.dumps(facts))
        return
    shown = facts | {
        "rate": f"{layout.rate_hz:g} Hz" if layout.rate_hz else "not stated (give --rate)",
        "labels": ", ".join(labels),
        "simulated": "yes" if layout.simulated else None,
    }
    print("\n".join(f"{key:10}{value}" for key, value in shown.items() if value is not None))


def convert(args: Namespace) -> int:
    """A bad file is reported and the others are still converted."""
    from emgvoice.app.profile import load_voice
    from emgvoice.drivers.sound.wavfile import WavFile

    model, failed = load_voice(args.profile), False
    for target, path in _targets(args.files, args.out).items():
        try:
            signal = read_signal(path, args.rate, args.unit)
            sound, _ = model.convert(signal, args.channels)
            with closing(WavFile(target)) as file:
                file.write(sound)
        except EmgvoiceError as error:
            log.error("emgvoice: %s", error)
            failed = True
            continue
        if signal.layout.simulated or model.spec.simulated:
            log.info("This sound comes from a simulated speaker.")
        if not sound.any():
            log.warning("%s gave only silence: the face is at rest, or the unit is wrong.", path)
        print(target)
    return 2 if failed else 0


def _targets(files: list[Path], folder: Path) -> dict[Path, Path]:
    sources = {path.resolve() for path in files}
    targets: dict[Path, Path] = {}
    for path in files:
        target = folder / f"{path.stem}.wav"
        if target.resolve() in sources:
            raise EmgvoiceError(f"The sound would overwrite {target}. Choose another --out.")
        if targets.setdefault(target, path) != path:
            raise EmgvoiceError(
                f"{targets[target]} and {path} would both become {target}. "
                "Convert them into different folders."
            )
    return targets
