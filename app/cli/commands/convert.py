"""The `convert` command: EMG files to sound files, through the direct voice."""

import logging
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from emgvoice.app.cli.commands.shared import hints
from emgvoice.app.inference.direct_voice import open_voice
from emgvoice.app.outputs import SPEECH, OutputGuard
from emgvoice.drivers.audio.wavfile import WavFile
from emgvoice.drivers.files.formats import read_signal
from emgvoice.dsp.errors import EmgvoiceError

log = logging.getLogger(__name__)


def convert(args: Namespace) -> int:
    """Write a WAV file for each input. A bad one is reported and skipped, and the status is 2."""
    model, failed = open_voice(args.profile, args.delay), False
    guard = OutputGuard(SPEECH, args.files)
    for target, path in _targets(args.files, args.out, guard).items():
        try:
            signal = read_signal(path, hints(args))
            sound, _ = model.convert(signal, args.channels)
            with closing(WavFile(guard.make_way(target))) as file:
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


def _targets(files: list[Path], folder: Path, guard: OutputGuard) -> dict[Path, Path]:
    targets: dict[Path, Path] = {}
    for path in files:
        target = folder / f"{path.stem}.wav"
        guard.check(target)
        if targets.setdefault(target, path) != path:
            raise EmgvoiceError(
                "{first} and {second} would both become {target}.",
                values={"first": targets[target], "second": path, "target": target},
                cure="Convert them into different folders.",
            )
    return targets
