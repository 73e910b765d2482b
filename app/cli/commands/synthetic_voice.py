"""The commands for the synthetic voice: `voices` and `say`."""

from argparse import Namespace
from contextlib import closing

from emgvoice.app.cli.commands.shared import stop_request
from emgvoice.app.inference.synthetic_voice import SyntheticVoice
from emgvoice.app.live.speakers import Speakers
from emgvoice.app.outputs import SPEECH, OutputGuard
from emgvoice.app.profile import store
from emgvoice.app.profile.settings import Settings, load_settings
from emgvoice.drivers.audio.wavfile import WavFile
from emgvoice.drivers.downloads import voices as piper
from emgvoice.dsp.errors import EmgvoiceError


def voices(args: Namespace) -> None:
    """List the installed and suggested synthetic voices, or download one."""
    if args.download is not None:
        file = piper.download(args.download or piper.default_name(args.language or "en"))
        print(f"Downloaded {file.stem} into {piper.folder()}.")
        return
    present = piper.installed()
    print(f"{'espeak':26}{'built in':16}English and Spanish, robotic")
    for name, about in (dict.fromkeys(present, "") | piper.SUGGESTED).items():
        if name.startswith(args.language or ""):
            print(f"{name:26}{'downloaded' if name in present else 'not downloaded':16}{about}")


def say(args: Namespace) -> None:
    """Speak a text in the synthetic voice, on a speaker or into a WAV file."""
    if args.profile:
        store.read_index(args.profile)
    text = " ".join(args.text)
    sound = SyntheticVoice(load_settings(args.profile) if args.profile else Settings()).sound(text)
    if not len(sound):
        raise EmgvoiceError("The text has nothing to pronounce.", cure="Give some words.")
    if args.out:
        with closing(WavFile(OutputGuard(SPEECH).make_way(args.out))) as file:
            file.write(sound)
        return
    with stop_request() as stop, closing(Speakers()) as speakers:
        speakers.say(text, sound, args.output_device, stop)
