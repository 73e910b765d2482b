"""A recorded take as sound: as it was spoken, or as the profile would say it."""

from collections.abc import Sequence

from emgvoice.app.gui.workers.messages import Take
from emgvoice.app.inference.direct_voice import open_voice
from emgvoice.app.inference.recognisers import open_recogniser
from emgvoice.app.inference.synthetic_voice import SyntheticVoice
from emgvoice.drivers.datasets import sitting as sittings
from emgvoice.drivers.datasets.listing import Entry
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats


def _entry(take: Take) -> Entry:
    return sittings.recorded(take.sitting, sittings.load(take.sitting))[take.prompt].entry


def original(take: Take) -> Floats:
    if (audio := _entry(take).read(with_audio=True).audio) is None:
        raise EmgvoiceError("This take has no sound. Record aloud, with a microphone.")
    return audio.clip(-1, 1)


def converted(
    take: Take, kind: str, channels: Sequence[str] | None, voice: SyntheticVoice
) -> Floats:
    """A recogniser's best guess is said, however unsure it is."""
    emg = _entry(take).read(with_audio=False).emg
    if kind == "voice":
        return open_voice(take.profile).convert(emg, channels)[0]
    return voice(open_recogniser(take.profile, kind).recognise(emg, channels).guess)
