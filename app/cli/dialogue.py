"""Phrases and words in the terminal: what was said, the offers, and the keys that answer them."""

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import partial

from emgvoice.app.live.engines.base import Engine
from emgvoice.app.live.engines.conversation import Event, EventKind
from emgvoice.app.live.engines.text import TextEngine
from emgvoice.app.recording import keyboard
from emgvoice.drivers.system.background import in_background

log = logging.getLogger(__name__)


@contextmanager
def following(engine: Engine) -> Iterator[None]:
    """While the block runs, print a text engine's events and pass typed keys on to it."""
    if not isinstance(engine, TextEngine):
        yield
        return
    typing = engine.push_to_talk or keyboard.at_hand()
    engine.conversation.report = partial(_show, typing)
    if engine.push_to_talk:
        log.info("Press Enter, mouth, and press Enter again.")
    with in_background("keys", partial(_obey, engine)) if typing else nullcontext() as keys:
        yield
    if keys:
        keys.result()


def _show(typing: bool, event: Event) -> None:
    """Print an event. It is never logged: a log must not hold what a person says."""
    if event.kind is EventKind.SAID:
        print(event.texts[0], flush=True)
        return
    line = "(not understood)"
    if event.kind is EventKind.SPELT:
        line = f"Spelt: {event.texts[0]}"
    elif event.kind is EventKind.OFFERED:
        line = "Unsure. Type a number and Enter:" if typing else "Unsure:"
        line += "".join(f"  [{k}] {text}" for k, text in enumerate(event.texts, 1))
    print(line, file=sys.stderr, flush=True)


def _obey(engine: TextEngine, stop: threading.Event) -> None:
    keys = keyboard.Keyboard()
    while (line := keys.line(stop)) is not None:
        offers = {b"%d" % k: text for k, text in enumerate(engine.conversation.offers, 1)}
        if line.strip() in offers:
            engine.choose(offers[line.strip()])
        elif engine.push_to_talk and not line.strip():
            engine.hold(not engine.held)
            if engine.held:
                print("Listening.", file=sys.stderr, flush=True)
