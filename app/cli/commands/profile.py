"""The commands that edit a profile: `phrases` and `settings`."""

import json
from argparse import Namespace
from dataclasses import asdict

from emgvoice.app.profile import bank, store
from emgvoice.app.profile.bank import warn_of_lookalikes
from emgvoice.app.profile.settings import change_settings, changed, load_settings
from emgvoice.drivers.downloads import voices


def phrases(args: Namespace) -> None:
    """Change the phrase bank as asked, print it, and warn of phrases that look alike."""
    folder = args.profile
    store.read_index(folder)
    language = load_settings(folder).language
    if args.phrases:
        old = bank.read_list(args.phrases, language)
    else:
        old = bank.load_bank(folder, language)
    new = bank.edited(old, args.add, args.remove, language, f"the bank of {folder}")
    new = bank.checked(new, language, "The changed bank")
    if args.phrases:
        bank.save_bank(folder, new)
    elif new != old:
        new = bank.save_changes(folder, old, new, language)
    print(*new, sep="\n")
    warn_of_lookalikes(new, language)


def settings(args: Namespace) -> None:
    """Change the profile's settings as asked, and print them all.

    A change makes the profile if there is none, so that it can be set up before training.
    """
    names = "language", "voice", "speech_rate", "pitch", "confidence", "delay"
    changes = {name: getattr(args, name) for name in names}
    changes["learn"] = args.learn and args.learn == "yes"
    changed(load_settings(args.profile), **changes)
    changes["voice"] = None if args.voice is None else voices.checked(args.voice)
    if any(value is not None for value in changes.values()):
        change_settings(args.profile, **changes)
    store.read_index(args.profile)
    values = asdict(load_settings(args.profile))
    if args.json:
        print(json.dumps(values))
        return
    for name, value in (values | {"learn": "yes" if values["learn"] else "no"}).items():
        print(f"{name.replace('_', '-'):14}{value}")
