"""The commands of learning in use: `takes` and `learn`."""

import json
import logging
from argparse import Namespace

from emgvoice.app.kinds import VOICE, Entries, usual_kind
from emgvoice.app.profile import confirmed, models, store
from emgvoice.app.training import learning
from emgvoice.dsp.errors import EmgvoiceError

log = logging.getLogger(__name__)


def takes(args: Namespace) -> None:
    """Delete the confirmed takes that are named, and print those that are kept."""
    folder = args.profile
    store.read_index(folder)
    if args.delete == ["all"]:
        learning.forget(folder, [take.number for take in confirmed.listed(folder)])
    elif args.delete:
        if not all(each.isdecimal() and len(each) < 10 for each in args.delete):
            raise EmgvoiceError("--delete takes the numbers that this command lists, or 'all'.")
        learning.forget(folder, list(map(int, args.delete)))
    kept = confirmed.listed(folder)
    if args.json:
        print(json.dumps([take.summary() for take in kept]))
        return
    for take in kept:
        text = take.text + " (simulated)" * take.simulated
        print(f"{take.number}\t{take.when.astimezone():%Y-%m-%d %H:%M}\t{text}")
    log.info("Kept: %d takes, %.0f minutes.", len(kept), sum(t.seconds for t in kept) / 60)


def learn(args: Namespace) -> None:
    """Update recognisers from the confirmed takes, or undo an update, and say what came of it."""
    folder = args.profile
    if args.model == VOICE:
        raise EmgvoiceError(
            "The voice does not learn from confirmed takes.", terminal_cure="Use 'emgvoice adapt'."
        )
    kinds = [args.model] if args.model else models.recognisers(folder)
    if args.undo:
        usual = usual_kind(Entries.VOCABULARY)
        kind = args.model or (usual if usual in kinds else models.only_recogniser(folder))
        learning.undo(folder, kind)
        print(f"The {kind} are as before their last change. The same command undoes this.")
        return
    for kind in kinds or [models.only_recogniser(folder)]:
        print(_in_words(kind, learning.learn(folder, kind)))


def _in_words(kind: str, learnt: learning.Learnt) -> str:
    if learnt.replaced:
        line = f"The {kind} have learnt from {learnt.new} new takes."
    elif learnt.new:
        line = f"The {kind} stay as they are: a new model did worse on the takes held aside."
    else:
        line = f"The {kind} have nothing new to learn from yet."
    if learnt.held_aside:
        line += f" Held aside: {learnt.held_aside}."
    if learnt.doubtful:
        line += f" Left out, since the signal does not fit the text: {learnt.doubtful}."
    return line
