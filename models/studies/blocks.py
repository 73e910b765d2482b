"""Drift over a sitting, and what the normaliser does about it (Diener et al. 2020)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from operator import call
from typing import NamedTuple

import numpy as np
from scipy import linalg

from emgvoice.dsp.emg.frontend import FrontEnd
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_
from emgvoice.dsp.metrics import distortion_db, warped_distortion_db
from emgvoice.dsp.signals import Take
from emgvoice.models.inputs.adapter import adapter_for
from emgvoice.models.inputs.survey import describe
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.studies import material
from emgvoice.models.studies.findings import Chart, Curve, Findings, Row
from emgvoice.models.studies.material import LEAST_TAKES, StudyData
from emgvoice.models.training.recognisers.sentences import SentenceTrainer
from emgvoice.models.training.voice.targets.analysis import speech_frames

_LATER_BLOCKS = 3  # of a sitting that names none: its second half is cut into so many
_MOST_TRIED = 20  # takes of each block, for its word error rate
_MOST_REFIT = 20  # takes that a refit learns from
_LEAST_REFIT = 5  # with fewer, there is no refit
_RIDGE = 0.01  # as a share of each feature's variance
_METHOD = (
    "Models learn from the first block and are tried, unchanged, on its takes held aside and on "
    "each later block. Where a recording names no blocks, the first half of a sitting is the "
    "first block and the rest makes three more; of several sittings, each is one. The voice is a "
    "ridge regression on C-TD15, so that it trains in seconds; a silent take is compared along the "
    "best time warp with an audible one of its text. Word error rates are those of the sentence "
    f"recipe 'articulation' on up to {_MOST_TRIED} takes, choosing among their words. Refitted, a "
    f"model has also learnt from up to {_MOST_REFIT} of the block's other takes."
)
_COLUMNS = {
    "mcd_db": "with the normaliser",
    "mcd_unnormalised_db": "without it",
    "mcd_refitted_db": "refitted",
}


class Block(NamedTuple):
    """A stretch of a sitting, or a whole later one, with the takes to test on."""

    name: str
    takes: list[Take]
    # Others of the block, to refit from.
    refit_takes: Sequence[Take] = ()


def run(given: StudyData) -> Findings:
    """Train on the first block, and score every block as it is and after a refit."""
    takes = given.with_text()
    if len(takes) < 3 * LEAST_TAKES:
        raise EmgvoiceError(
            N_(
                "Drift shows only over {least_takes} takes with their text or more, "
                "and the takes from {first} on hold {usable}."
            ),
            values={
                "least_takes": 3 * LEAST_TAKES,
                "first": given.takes[0].emg.layout.name,
                "usable": len(takes),
            },
            cure=N_("Give a whole sitting."),
        )
    training, blocks = _blocks(takes)
    work = [partial(_recognised, language=given.language)]
    if sum(take.audio is not None for take in training) >= LEAST_TAKES:
        spoken = {tokens(take.text): take.audio for take in takes if take.audio is not None}
        speech_frames([t.audio for t in takes if t.audio is not None], "world", progress=True)
        work += [partial(_voiced, spoken=spoken, normalised=each) for each in (True, False)]
    columns = material.grid(call, ((w, training, blocks, given.chosen) for w in work), "Trying")
    findings = Findings("How does the signal drift, and does the normaliser help?", _METHOD)
    for block, *cells in zip(blocks, *columns, strict=True):
        row: Row = {"block": block.name, "takes": len(block.takes)}
        findings.rows.append(row | {k: v for cell in cells for k, v in cell.items()})
    names = [block.name for block in blocks]

    def curve(name: str, key: str) -> Curve:
        return Curve(name, names, np.array([row[key] for row in findings.rows], float))

    wer = curve("sentences", "wer_percent")
    findings.answers.append(
        f"Sentences miss {wer.y[0]:.0f} % of words in the first block, and {wer.y[-1]:.0f} % in "
        "the last."
    )
    refitted = curve("refitted", "wer_refitted_percent")
    if np.isfinite(refitted.y[-1]):
        findings.answers.append(f"After a refit they miss {refitted.y[-1]:.0f} % in the last.")
    findings.plots.append(Chart("Recognition", "Block", "WER, %", [wer, refitted]))
    findings.plots.append(
        Chart("Level", "Block", "dB", [curve("worst channel", "level_change_db")])
    )
    if len(work) > 1:
        voices = [curve(name, key) for key, name in _COLUMNS.items()]
        findings.answers += [
            f"The voice's MCD goes from {v.y[0]:.2f} dB in the first block to {v.y[-1]:.2f} dB in "
            f"the last, {v.name}."
            for v in voices[:2]
        ]
        if np.isfinite(voices[2].y[-1]):
            findings.answers.append(f"After a refit it is {voices[2].y[-1]:.2f} dB in the last.")
        findings.plots.insert(0, Chart("The voice", "Block", "MCD, dB", voices))
    return findings


def _blocks(takes: Sequence[Take]) -> tuple[list[Take], list[Block]]:
    """The takes to learn from, and those to try."""
    sittings = list(dict.fromkeys(take.sitting for take in takes))
    first = [take for take in takes if take.sitting == sittings[0]]
    named: dict[str, list[Take]] = {}
    for take in first:
        named.setdefault(take.block, []).append(take)
    # Before the first block with training takes, a protocol has only references.
    parts = [Block(*each) for each in sorted(named.items())]
    begins = next((k for k, p in enumerate(parts) if "train" in {t.split for t in p.takes}), 0)
    parts = parts[begins:]
    if len(parts) == 1:
        half = len(first) // 2 if len(sittings) == 1 else len(first)
        edges = np.linspace(half, len(first), _LATER_BLOCKS + 1).astype(int)
        parts = [Block("1", first[:half])]
        parts += [Block(str(k + 2), first[edges[k] : edges[k + 1]]) for k in range(_LATER_BLOCKS)]
    training, held = material.split(parts[0].takes)
    later = [Block(name, [t for t in takes if t.sitting == name]) for name in sittings[1:]]
    learnt = {tokens(take.text) for take in training} - {tokens(take.text) for take in held}
    blocks = [Block(parts[0].name, held)]
    for name, own, _ in (*parts[1:], *later):
        refit_takes, tried = _for_a_refit(own, learnt)
        blocks.append(Block(name, tried, refit_takes))
    return training, [block for block in blocks if block.takes]


def _for_a_refit(takes: list[Take], learnt: set[tuple[str, ...]]) -> tuple[list[Take], list[Take]]:
    """The block's first takes that are not for testing, and the others with texts new to both."""
    refit_takes = [t for t in takes if t.split not in ("dev", "test")][
        : min(_MOST_REFIT, len(takes) // 2)
    ]
    refit_takes = refit_takes if len(refit_takes) >= _LEAST_REFIT else []
    known = learnt | {tokens(take.text) for take in refit_takes}
    return refit_takes, [take for take in takes if tokens(take.text) not in known]


def _recognised(
    training: Sequence[Take],
    blocks: Sequence[Block],
    chosen: Sequence[str] | None,
    language: str,
) -> list[Row]:
    model, rows = material.trained(training, language, chosen), []
    usual = None
    for _, takes, refit_takes in blocks:
        tried = takes[:: -(-len(takes) // _MOST_TRIED)]
        signals = material.signals([training[0], *tried], chosen)[1:]
        powers = np.concatenate([material.powers(x)[:, :, :-1].sum(axis=2) for x in signals])
        level_db = 10 * np.log10(np.median(powers, axis=0) + 1e-6)
        usual = level_db if usual is None else usual
        row: Row = {"level_change_db": float(max(level_db - usual, key=abs))}
        row["wer_percent"] = material.wer_percent(model, tried, language, chosen)
        row["wer_refitted_percent"] = None
        if refit_takes:
            refitted = SentenceTrainer().refit(
                model, [replace(t, sitting="") for t in refit_takes], language, chosen
            )
            row["wer_refitted_percent"] = material.wer_percent(refitted, tried, language, chosen)
        rows.append(row)
    return rows


def _voiced(
    training: Sequence[Take],
    blocks: Sequence[Block],
    chosen: Sequence[str] | None,
    spoken: dict[tuple[str, ...], Floats],
    normalised: bool,
) -> list[Row]:
    source, settings = describe(training, chosen, "c-td15")

    def pair(take: Take) -> tuple[Floats, Floats]:
        adapter = adapter_for(take.emg.layout, source, settings, chosen)
        front_end = FrontEnd(settings, adapter.rate_hz, normalised=normalised)
        features = front_end(adapter(take.emg.samples))[0]
        audio = spoken[tokens(take.text)] if take.audio is None else take.audio
        (frames,) = speech_frames([audio], "world", progress=False)
        if take.audio is not None:
            features, frames = features[: len(frames)], frames[: len(features)]
        return np.column_stack([features, np.ones(len(features))]), frames

    def sums(takes: Sequence[Take]) -> tuple[Floats, Floats]:
        """For each frame, so that a few takes can count as much as many."""
        gram = cross = np.zeros(())
        for x, y in (pair(take) for take in takes if take.audio is not None):
            gram, cross = gram + x.T @ x, cross + x.T @ y
        return gram / gram[-1, -1], cross / gram[-1, -1]

    def mcd_db(takes: Sequence[Take], gram: Floats, cross: Floats) -> float | None:
        spread = np.diag(gram) - gram[-1] ** 2
        weights = linalg.solve(gram + np.diag(_RIDGE * spread + 1e-9), cross, assume_a="pos")
        scores = [
            warped_distortion_db(x @ weights, y)
            if take.audio is None
            else distortion_db(x @ weights, y).mean()
            for take in takes
            if tokens(take.text) in spoken
            for x, y in [pair(take)]
        ]
        return float(np.mean(scores)) if scores else None

    gram, cross = sums(training)
    if not normalised:
        return [{"mcd_unnormalised_db": mcd_db(block.takes, gram, cross)} for block in blocks]
    rows: list[Row] = []
    for _, takes, refit_takes in blocks:
        rows.append({"mcd_db": mcd_db(takes, gram, cross), "mcd_refitted_db": None})
        if any(take.audio is not None for take in refit_takes):
            own_gram, own_cross = sums(refit_takes)
            rows[-1]["mcd_refitted_db"] = mcd_db(
                takes, (gram + own_gram) / 2, (cross + own_cross) / 2
            )
    return rows
