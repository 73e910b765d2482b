"""A recorded take as sound: as it was spoken, or as the profile would say it."""

from emgvoice.app.gui.workers.messages import PlayTake
from emgvoice.app.inference.direct_voice import open_voice
from emgvoice.app.inference.recognisers import open_recogniser
from emgvoice.app.inference.synthetic_voice import SyntheticVoice
from emgvoice.app.kinds import VOICE
from emgvoice.drivers.datasets import sitting as sittings
from emgvoice.drivers.datasets.listing import Entry
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_


def _entry(take: PlayTake) -> Entry:
    return sittings.recorded(take.sitting, sittings.load(take.sitting))[take.prompt].entry


def original(take: PlayTake) -> Floats:
    """What the microphone heard, as (samples,) at 16 kHz. Raises EmgvoiceError if there is none."""
    if (audio := _entry(take).read(with_audio=True).audio) is None:
        raise EmgvoiceError(
            N_("This take has no sound."), cure=N_("Record aloud, with a microphone.")
        )
    return audio.clip(-1, 1)


def converted(take: PlayTake, model: str, voice: SyntheticVoice) -> Floats:
    """The take's EMG through that model, as (samples,) at 16 kHz.

    A recogniser's best guess is said, however unsure it is.
    """
    emg = _entry(take).read(with_audio=False).emg
    if model == VOICE:
        return open_voice(take.profile).convert(emg, take.channels)[0]
    return voice.sound(open_recogniser(take.profile, model).recognise(emg, take.channels).guess)
