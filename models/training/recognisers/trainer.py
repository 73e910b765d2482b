"""Trains a recogniser from takes and their text, and refits it to more of them."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np
from threadpoolctl import threadpool_limits

from emgvoice.dsp.emg import td
from emgvoice.dsp.emg.utterance import HOP_S, TOP_HZ
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.dsp.signals import Take
from emgvoice.models.acoustic import states, subspace, vad
from emgvoice.models.acoustic.front_end import PcaVadWeights
from emgvoice.models.acoustic.words import classifiers, templates
from emgvoice.models.inputs.normaliser import FeatureNormaliser, level
from emgvoice.models.inputs.survey import describe
from emgvoice.models.inputs.takes import LONGEST_S, TakeFeatures, TrainingSegment, active_span
from emgvoice.models.lexicon.forced_alignment import heard_phones
from emgvoice.models.lexicon.pronunciation import pronounce, tokens
from emgvoice.models.runtime.stored_recogniser import RecogniserSpec, StoredRecogniser, arrays_of
from emgvoice.models.training.recognisers import sentences
from emgvoice.models.training.recognisers.em import DIMENSIONS, EmTrainer, calibrated
from emgvoice.models.training.recognisers.words import learn_words, with_thesis

log = logging.getLogger(__name__)

RECIPES = {
    "phrases": ("articulation",),
    "words": tuple(classifiers.RECIPES),
    "sentences": sentences.RECIPES,
}
MOST_SAMPLES = 1000
_SHORTEST_S = 0.3
_LEAST_TAKES = 3
_ENOUGH_SENTENCES = 20
_POOR_GAIN = -0.2
# Earlier sittings together count this many times the present one; each take within these bounds.
_EARLIER, _EARLIER_BOUNDS = 1.5, (0.15, 0.5)
_SENTENCE_ABOVE, _SENTENCE_MARGINS = 0.3, (25, 40)


def enrol(
    takes: Sequence[Take],
    kind: str,
    language: str,
    *,
    recipe: str | None = None,
    chosen: Sequence[str] | None = None,
    seed: int = 0,
) -> StoredRecogniser:
    if recipe is None or recipe == "default":
        recipe = sentences.usual_recipe() if kind == "sentences" else RECIPES[kind][0]
    if recipe not in RECIPES[kind]:
        raise EmgvoiceError(
            f"There is no recipe '{recipe}' for {kind}. Choose from: {', '.join(RECIPES[kind])}."
        )
    source, settings = describe(takes, chosen)
    source = replace(source, band_hz=min(TOP_HZ, settings.rate_hz / 2))
    spec = RecogniserSpec(kind, recipe, source, settings.channels, settings.rate_hz, (), (), False)
    spec, samples = _with_takes(spec, takes, language, chosen)
    if kind != "words" and len({tokens(each.text) for each in samples}) < _ENOUGH_SENTENCES:
        log.warning("Few different sentences to learn from. About 40 give good recognition.")
    spec = replace(spec, current=tuple(dict.fromkeys(each.sitting for each in samples)))
    if len(spec.current) > 1:
        log.warning("Mixing the sittings %s. Choose one with --sitting.", ", ".join(spec.current))
    return _fitted(spec, samples, seed)


def adapted(
    model: StoredRecogniser,
    takes: Sequence[Take],
    language: str,
    chosen: Sequence[str] | None = None,
) -> StoredRecogniser:
    """The takes become the present sitting, or join it if they bear its name."""
    fresh = not_yet_learnt(takes, model.spec.seen, f"{model.spec.kind} model")
    spec, samples = _with_takes(model.spec, fresh, language, chosen)
    used = {each.sitting for each in model.samples}
    unnamed = next(name for k in count(1) if (name := f"refit {k}") not in used)
    samples = [replace(each, sitting=each.sitting or unnamed) for each in samples]
    spec = replace(spec, current=tuple(dict.fromkeys(each.sitting for each in samples)))
    return _fitted(spec, [*model.samples, *samples], earlier=model)


def not_yet_learnt(takes: Sequence[Take], seen: Sequence[str], name: str) -> list[Take]:
    known = set(seen)
    fresh = [take for take in takes if take.emg.fingerprint() not in known]
    if not fresh:
        raise EmgvoiceError(
            f"The {name} has learnt from all these takes already, such as "
            f"{takes[0].emg.layout.name}. Give takes of the new sitting."
        )
    return fresh


def confirmed(
    model: StoredRecogniser, said: Sequence[tuple[str, Floats, float]], language: str
) -> StoredRecogniser:
    """Learn from utterances (text, µV, rate) whose text the person has vouched for."""
    labels = language, model.spec.current[-1]
    samples = [TakeFeatures(text, *labels, *_measured(model.spec, x, hz)) for text, x, hz in said]
    return _fitted(model.spec, [*model.samples, *samples], earlier=model)


def _measured(spec: RecogniserSpec, x: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    waveform = (
        classifiers.waveform(x, rate_hz) if classifiers.RECIPES.get(spec.recipe) else np.zeros(0)
    )
    if spec.recipe == "wand":
        waveform = td.at_rate(x, rate_hz)
    return spec.features(x, rate_hz).astype(np.float32), waveform


def _with_takes(
    spec: RecogniserSpec, takes: Sequence[Take], language: str, chosen: Sequence[str] | None
) -> tuple[RecogniserSpec, list[TakeFeatures]]:
    samples, seen = [], list(spec.seen)
    for take in takes:
        adapter = spec.adapter(take.emg.layout, chosen)
        seconds = len(take.emg.samples) / adapter.rate_hz
        phones = sum(map(len, pronounce(take.text, language)))
        if not phones:
            fault = "it has no text"
        elif not _SHORTEST_S <= seconds <= LONGEST_S:
            fault = f"it lasts {seconds:.1f} s, not {_SHORTEST_S:g} to {LONGEST_S:g}"
        elif seconds < 2 * HOP_S * phones:
            fault = f"its text cannot be said in {seconds:.1f} s"
        else:
            measured = _measured(spec, adapter(take.emg.samples), adapter.rate_hz)
            sample = TakeFeatures(take.text.strip(), language, take.sitting, *measured, take.mode)
            if spec.kind == "sentences":
                sample = replace(sample, heard=heard_phones(take, language, seconds))
            samples.append(sample)
            seen.append(take.emg.fingerprint())
            continue
        log.warning("Leaving out %s: %s.", take.emg.layout.name, fault)
    if len(samples) < _LEAST_TAKES:
        raise EmgvoiceError(
            f"Recognition learns from at least {_LEAST_TAKES} takes with their text, and "
            f"{len(samples)} of the {len(takes)} given can serve (the first is "
            f"{takes[0].emg.layout.name}). Record with --prompts, or list the takes in a manifest "
            "with a `text` column; check --rate."
        )
    simulated = spec.simulated or any(take.emg.layout.simulated for take in takes)
    return replace(spec, seen=tuple(seen), simulated=simulated), samples


def _fitted(
    spec: RecogniserSpec,
    samples: Sequence[TakeFeatures],
    seed: int = 0,
    earlier: StoredRecogniser | None = None,
) -> StoredRecogniser:
    if len(samples) > MOST_SAMPLES:
        log.warning("Keeping the newest %d of %d takes.", MOST_SAMPLES, len(samples))
        samples = _newest(samples, spec.kind)
    # These matrices are small: more threads only wait for each other.
    with threadpool_limits(1):
        normalisers, scaled, weights = _scaled(spec, samples)
        reduction = subspace.reduction(scaled)
        if earlier and spec.recipe == "network":  # which goes on from where it was
            reduction = earlier.part(PcaVadWeights).reduction
        if spec.kind != "words":
            spans = [active_span(level(x), _SENTENCE_ABOVE, _SENTENCE_MARGINS) for x in scaled]
        else:
            spans = [templates.word_span(level(x)) for x in scaled]
        segments = [
            TrainingSegment(
                sample.text, normaliser.evened(x[span]) @ reduction, weight, _heard(sample)[span]
            )
            for sample, normaliser, x, span, weight in zip(
                samples, normalisers, scaled, spans, weights, strict=True
            )
        ]
        spoken = [np.zeros(len(x)) for x in scaled]
        if spec.kind != "words":
            model, em = _articulated(spec, samples, segments)
            phones = [np.zeros(len(x), np.int64) for x in scaled]
            for k, span in enumerate(spans):
                is_phone = em.chains[k][:, states.PART] < states.RESTING
                spoken[k][span], phones[k][span] = em.posteriors[k] @ is_phone, em.phones(k)
            if spec.kind == "sentences":
                model = sentences.completed(model, em, phones, seed, earlier)
        else:
            model = learn_words(spec, segments)
            for marks, x in zip(spoken, scaled, strict=True):
                marks[templates.word_span(level(x), (0, 1))] = 1
        front = PcaVadWeights(reduction, vad.learn([x @ reduction for x in scaled], spoken))
    arrays = {**model.arrays, **arrays_of(normalisers[-1], front)}
    return with_thesis(replace(model, arrays=arrays, samples=tuple(samples)), seed)


def _newest(samples: Sequence[TakeFeatures], kind: str) -> list[TakeFeatures]:
    """A word's last take stays however old it is, or the word would be forgotten."""
    last = {tokens(each.text): k for k, each in enumerate(samples)} if kind == "words" else {}
    kept = {*last.values(), *range(len(samples) - MOST_SAMPLES, len(samples))}
    return [samples[k] for k in sorted(kept)]


def _scaled(
    spec: RecogniserSpec, samples: Sequence[TakeFeatures]
) -> tuple[list[FeatureNormaliser], list[Floats], Floats]:
    """Each earlier sitting is brought to the common scale on its own. The last take is new."""
    groups = [None if each.sitting in spec.current else each.sitting for each in samples]
    features = [each.features.astype(float) for each in samples]
    normalisers = {
        group: FeatureNormaliser.fitted(
            [x for x, own in zip(features, groups, strict=True) if own == group]
        )
        for group in dict.fromkeys(groups)
    }
    now = np.array([group is None for group in groups])
    earlier = np.clip(_EARLIER * now.sum() / max((~now).sum(), 1), *_EARLIER_BOUNDS)
    scaled = [normalisers[group](x) for group, x in zip(groups, features, strict=True)]
    return [normalisers[group] for group in groups], scaled, np.where(now, 1.0, earlier)


def _heard(sample: TakeFeatures) -> Ints:
    """For each frame of its features, or nothing."""
    frames = len(sample.features) if len(sample.heard) else 0
    return np.pad(sample.heard[1::2], (0, frames))[:frames]


def _articulated(
    spec: RecogniserSpec, samples: Sequence[TakeFeatures], segments: Sequence[TrainingSegment]
) -> tuple[StoredRecogniser, EmTrainer]:
    chains = [states.chain(pronounce(each.text, each.language)) for each in samples]
    em = EmTrainer(segments, chains, DIMENSIONS if spec.kind == "phrases" else sentences.DIMENSIONS)
    regression = calibrated(em)
    if regression.usual_gain < _POOR_GAIN:
        log.warning(
            "These takes hardly tell their sentences apart, so little will be spoken. Check the "
            "electrodes and that each text belongs to its take, or record more sentences."
        )
    return StoredRecogniser(spec, arrays_of(regression), {}, tuple(samples)), em
