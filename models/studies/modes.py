"""How one speaking mode differs from another (Wand et al. 2014; Salomons 2024)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft, interpolate

from emgvoice.dsp.emg import td
from emgvoice.dsp.emg.utterance import BANDS
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.dsp.messages import N_
from emgvoice.dsp.signals import MODES
from emgvoice.models.acoustic.wand import bundling, mapping, states
from emgvoice.models.acoustic.wand.model import LdaTransform, classes
from emgvoice.models.lexicon.pronunciation import pronounce
from emgvoice.models.studies import material
from emgvoice.models.studies.findings import Chart, Curve, Findings, Row
from emgvoice.models.studies.material import Group, StudyData
from emgvoice.models.training.recognisers.wand import spread

_TIME = np.linspace(0, 1, 50)  # shares of an utterance, at which its RMS curve is sampled
_RESAMPLINGS = 1000  # of the bootstrap
_KNOTS = 12  # intervals of the cubic spline
_PENALTY = 1.0  # on the second differences of its coefficients
_METHOD = (
    "Each mode is compared with the loudest of its sitting. The spectral ratio is that mode's "
    "power over this one's, at the frequency where it is greatest, averaged over channels. The "
    "entropy gain is the most that a question about the mode gains in the decision trees of the "
    "recipe 'wand'; it grows with the number of takes. RMS curves run from the first phone to the "
    "last, smoothed by a penalised spline; their bands hold 95 % of resamplings of the takes, at "
    "each time. Phones without audio are model-labelled."
)


class _Measured(NamedTuple):
    signals: list[Floats]
    # For each take, the state of every frame.
    labels: list[Ints]
    curves: Floats


def run(given: StudyData) -> Findings:
    """Compare each mode with its sitting's loudest: spectra, entropy gain and RMS over time."""
    groups = sorted(given.groups(), key=lambda each: (each.sitting, MODES.index(each.mode)))
    loudest = {each.sitting: each for each in reversed(groups)}
    pairs = [(loudest[each.sitting], each) for each in groups if each is not loudest[each.sitting]]
    if not pairs:
        raise EmgvoiceError(
            N_("No sitting, from {first} on, has takes in two modes."),
            values={"first": given.takes[0].emg.layout.name},
            terminal_cure=(
                "Record the same sitting aloud and silently, name each take's mode, "
                "and leave out --mode."
            ),
        )
    findings = Findings("How does silent speech differ from audible speech?", _METHOD)
    cases = ((*pair, given.language, given.chosen) for pair in pairs)
    for row, answer, charts in material.grid(_compared, cases, "Comparing modes"):
        findings.rows.append(row)
        findings.answers.append(answer)
        findings.plots += charts
    return findings


def _compared(
    loud: Group, quiet: Group, language: str, chosen: Sequence[str] | None
) -> tuple[Row, str, list[Chart]]:
    every = material.signals(loud.takes + quiet.takes, chosen)
    first = _measured(loud, every[: len(loud.takes)], language)
    second = _measured(quiet, every[len(loud.takes) :], language)
    spectra = [np.mean([mapping.spectrum(x) for x in m.signals], axis=0) for m in (first, second)]
    ratios = spectra[0] / spectra[1]
    modes = [loud.mode] * len(loud.takes) + [quiet.mode] * len(quiet.takes)
    mapped = list(map(mapping.SpectralMapping.fitted(every, modes), every))
    rng, labels = np.random.default_rng(0), first.labels + second.labels
    draws = [_resampled_fits(each.curves, rng) for each in (first, second)]
    low, high = np.percentile(draws[1] - draws[0], (2.5, 97.5), axis=0)
    row: Row = {
        "sitting": loud.sitting,
        "mode": quiet.mode,
        "against": loud.mode,
        "spectral_ratio": float(ratios.max(axis=0).mean()),
        "entropy_gain": _entropy_gain(every, labels, len(loud.takes)),
        "entropy_gain_mapped": _entropy_gain(mapped, labels, len(loud.takes)),
        "rms_ratio": float(second.curves.mean() / first.curves.mean()),
        "weaker_percent_of_time": 100 * float(np.mean(high < 0)),
        "stronger_percent_of_time": 100 * float(np.mean(low > 0)),
    }
    answer = (
        f"{quiet.name}: {row['rms_ratio']:.0%} as strong as {loud.mode}. It is clearly weaker for "
        f"{np.mean(high < 0):.0%} of an utterance, and clearly stronger for {np.mean(low > 0):.0%}."
    )
    names = [f"{loud.mode}", f"{quiet.mode}", "difference"]
    bands = [
        Curve(name, _TIME, each.mean(axis=0), np.percentile(each, (2.5, 97.5), axis=0))
        for name, each in zip(names, (*draws, draws[1] - draws[0]), strict=True)
    ]
    hz, layout = fft.rfftfreq(mapping.POINTS, 1 / td.RATE_HZ), loud.takes[0].emg.layout
    by_channel = [
        Curve(layout.labels[column], hz, 10 * np.log10(each))
        for column, each in zip(layout.columns(chosen), ratios.T, strict=True)
    ]
    charts = [
        Chart(f"{quiet.name}: RMS", "Share of the utterance", "µV", bands),
        Chart(f"{quiet.name}: power below {loud.mode}", "Hz", "dB", by_channel),
    ]
    return row, answer, charts


def _measured(group: Group, signals: list[Floats], language: str) -> _Measured:
    phones, _ = material.phone_labels(group.takes, signals, language)
    labels, curves = [], []
    for take, x, own in zip(group.takes, signals, phones, strict=True):
        labels.append(spread(states.chain(pronounce(take.text, language)), own, len(x)))
        rms = np.sqrt(material.powers(x)[:, :, :BANDS].sum(axis=2)).mean(axis=1)
        first, last = np.flatnonzero(own)[[0, -1]] / 2 if own.any() else (0, len(rms))
        curves.append(np.interp(first + (last - first) * _TIME, np.arange(len(rms)), rms))
    return _Measured(signals, labels, np.array(curves))


def _resampled_fits(curves: Floats, rng: np.random.Generator) -> Floats:
    """Takes are resampled whole, since the points of one are far from independent."""
    knots = np.arange(-3, _KNOTS + 4) / _KNOTS
    basis = interpolate.BSpline.design_matrix(_TIME, knots, 3).toarray()
    bends = np.diff(np.eye(basis.shape[1]), 2, axis=0)
    smoother = basis @ np.linalg.solve(basis.T @ basis + _PENALTY * bends.T @ bends, basis.T)
    counts = rng.multinomial(len(curves), np.full(len(curves), 1 / len(curves)), _RESAMPLINGS)
    return np.asarray(counts @ curves @ smoother / len(curves))


def _entropy_gain(signals: Sequence[Floats], labels: Sequence[Ints], loud_takes: int) -> float:
    frames = [td.features(x) for x in signals]
    lda = LdaTransform.fitted(frames, [classes(each) for each in labels])
    points, rows = np.concatenate([lda(x) for x in frames]), np.concatenate(labels)
    is_quiet = np.repeat(np.arange(len(frames)) >= loud_takes, list(map(len, frames)))
    answers = np.column_stack([is_quiet, states.answers(rows)])
    streams = range(len(states.STREAMS))
    trees = (bundling.grow(points, bundling.roots(rows, k), answers) for k in streams)
    return float(max(tree.gain[tree.question == 0].max(initial=0) for tree in trees))
