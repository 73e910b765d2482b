"""Orders prompts so that any first part of them covers a language's phones and diphones well.

`python -m emgvoice.app.recording.ordering en FILE` puts a list of prompts into that order.
"""

import argparse
import heapq
import math
import random
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

from emgvoice.app.recording.coverage import coverage, units
from emgvoice.app.recording.protocols import duration_s, in_rounds
from emgvoice.models.lexicon.pronunciation import LANGUAGES

_PHONE_WORTH = 10.0  # beside a diphone's 1, so that every phone comes early
_DECAY = 0.125  # of a unit's worth, with each prompt that holds it
_RANDOM_ORDERS = 20


def ordered(prompts: Iterable[str], language: str) -> list[str]:
    """Greedy order: each prompt adds the most phones and diphones for the time that it takes.

    A unit counts less each time that it has been had, so rare ones go on being sought. The order
    in which the prompts are given does not matter.
    """
    held = {text: set(units(text, language)) for text in prompts}
    worth = {unit: _PHONE_WORTH if len(unit) == 1 else 1.0 for own in held.values() for unit in own}

    def rank(text: str) -> tuple[float, str]:
        return -math.fsum(worth[unit] for unit in held[text]) / duration_s([text]), text

    queue, done = sorted(map(rank, held)), []
    while queue:
        # Worth only falls, so a prompt whose rank is up to date at the head is the best.
        text = queue[0][1]
        if (now := rank(text)) != queue[0]:
            heapq.heapreplace(queue, now)
            continue
        done.append(heapq.heappop(queue)[1])
        for unit in held[text]:
            worth[unit] *= _DECAY
    return done


def main() -> None:
    """Rewrite a file in order, and print what its first parts cover beside random orders."""
    parser = argparse.ArgumentParser(description="Order prompts by the sounds that they add.")
    parser.add_argument("language", choices=LANGUAGES)
    parser.add_argument("file", type=Path, help="one prompt a line; it is rewritten")
    given = parser.parse_args()
    language, lines = given.language, given.file.read_text(encoding="utf-8").splitlines()
    texts = ordered(filter(None, map(str.strip, lines)), language)
    given.file.write_bytes("".join(f"{text}\n" for text in texts).encode())

    def counts(some: list[str]) -> tuple[int, int, float]:
        sizes = [len(unit) for unit in {unit for text in some for unit in units(text, language)}]
        return sizes.count(1), sizes.count(2), 100 * coverage(some, texts, language).pairs

    rng = random.Random(0)
    print(f"{len(in_rounds(texts, language))} rounds. In brackets, the mean of random orders.")
    for size in sorted({min(size, len(texts)) for size in (40, 60, 140, len(texts))}):
        drawn = (counts(rng.sample(texts, size)) for _ in range(_RANDOM_ORDERS))
        own, chance = counts(texts[:size]), [fmean(each) for each in zip(*drawn, strict=True)]
        print(
            f"{size} prompts: {own[0]} ({chance[0]:.1f}) phones, {own[1]} ({chance[1]:.0f}) "
            f"diphones, which are {own[2]:.1f} ({chance[2]:.1f}) % of those in running text"
        )


if __name__ == "__main__":
    main()
