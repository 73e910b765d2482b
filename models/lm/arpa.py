"""Language models in ARPA's text format."""

import logging
import math
import re
from array import array
from collections.abc import Iterable

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_
from emgvoice.models.lm.ngrams import BITS, END, MASK, ORDER, START, Level, Ngrams

log = logging.getLogger(__name__)

MOST_NGRAMS = 20_000_000
_COUNT = re.compile(r"ngram\s+(\d+)\s*=\s*(\d+)")
_SECTION = re.compile(r"\\(\d+)-grams:")
_CURE = N_("Give a whole ARPA file, as KenLM or SRILM writes it.")


def parse(lines: Iterable[str], name: str) -> Ngrams:
    """Read an ARPA file's lines, up to its trigrams. `name` is for the errors.

    Words lose their case; where two then coincide, the likelier entry stays.
    """
    numbers: dict[str, int] = {}
    promised: dict[int, int] = {}
    keys, values = [array("q") for _ in range(ORDER)], [array("f") for _ in range(ORDER)]
    order = 0
    for number, line in enumerate(map(str.strip, lines), 1):
        if line == "\\end\\":
            break
        if line.startswith("\\") and (section := _SECTION.fullmatch(line)):
            order = int(section[1])
        elif not order and (count := _COUNT.fullmatch(line)):
            promised[int(count[1])] = int(count[2])
            if sum(n for k, n in promised.items() if k <= ORDER) > MOST_NGRAMS:
                raise EmgvoiceError(
                    N_("{name} has over {most_ngrams:,} n-grams."),
                    values={"name": name, "most_ngrams": MOST_NGRAMS},
                    cure=N_("Prune it first."),
                )
        elif line and 0 < order <= ORDER:
            try:
                key, logs = _entry(line.lower().split(), order, numbers)
                if len(keys[order - 1]) >= promised.get(order, 0):
                    raise ValueError("the header counts fewer")
            except (ValueError, KeyError) as error:
                raise EmgvoiceError(
                    N_("{name}, line {line}, is not one of its {order}-grams ({reason})."),
                    values={"name": name, "line": number, "order": order, "reason": error},
                    cure=_CURE,
                ) from error
            keys[order - 1].append(key)
            values[order - 1].extend(logs)
    if not numbers or any(len(keys[k]) != promised.get(k + 1, 0) for k in range(ORDER)):
        raise EmgvoiceError(
            N_("{name} is not a language model, or is cut short."),
            values={"name": name},
            cure=_CURE,
        )
    if not {START, END} <= numbers.keys():
        raise EmgvoiceError(
            N_("{name} lacks {start} or {end}, so it knows no sentences."),
            values={"name": name, "start": START, "end": END},
            cure=_CURE,
        )
    if max(promised) > ORDER:
        log.warning("%s has n-grams of more than three words: leaving those out.", name)
    levels = []
    for own, pairs in zip(keys, values, strict=True):
        logs, backoffs = np.log(10) * np.array(pairs).reshape(-1, 2).T
        likeliest = np.argsort(-logs, kind="stable")
        levels.append(Level.of(np.array(own)[likeliest], logs[likeliest], backoffs[likeliest]))
    return Ngrams(tuple(numbers), tuple(levels))


def _entry(fields: list[str], order: int, numbers: dict[str, int]) -> tuple[int, list[float]]:
    if len(fields) not in (order + 1, order + 2):
        raise ValueError(f"it has {len(fields)} fields")
    logs = [max(float(each), -99.0) for each in (fields[0], *fields[order + 1 :], "0")[:2]]
    if not (logs[0] <= 0 and math.isfinite(logs[1])):
        raise ValueError("that is no logarithm of a probability")
    if order == 1 and numbers.setdefault(fields[1], len(numbers)) > MASK - 2:
        raise ValueError("there are too many words")
    key = 0
    for word in fields[1 : order + 1]:
        key = key << BITS | numbers[word]
    return key, logs
