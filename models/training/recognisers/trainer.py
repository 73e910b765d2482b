"""Trains a recogniser from takes and their text, and refits it to more of them."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import ClassVar, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from emgvoice.dsp.emg.utterance import HOP_S, TOP_HZ
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.dsp.messages import N_, Message
from emgvoice.dsp.signals import Take
from emgvoice.models.acoustic import subspace, vad
from emgvoice.models.acoustic.front_end import PcaVadWeights
from emgvoice.models.inputs.normaliser import FeatureNormaliser, level
from emgvoice.models.inputs.survey import describe
from emgvoice.models.inputs.takes import LONGEST_S, TakeFeatures, TrainingSegment, active_span
from emgvoice.models.lexicon.forced_alignment import heard_phones
from emgvoice.models.lexicon.pronunciation import pronounce
from emgvoice.models.runtime.stored_recogniser import (
    FORMAT_1_FEATURES,
    RecogniserSpec,
    StoredPart,
    StoredRecogniser,
)

log = logging.getLogger(__name__)

MOST_TAKES = 1000  # a model holds its takes, and each refit learns from them all
_SHORTEST_S = 0.3
_LEAST_TAKES = 3
_EARLIER_WEIGHT = 1.5  # earlier sittings together count this many times the present one
_EARLIER_BOUNDS = (0.15, 0.5)  # and each of their takes within these bounds
_ACTIVE_ABOVE = 0.3  # of a take's range of levels
_MARGIN_FRAMES = (25, 40)  # before and after what is active


class TrainingData(NamedTuple):
    """What a trainer fits to. Each list has one item for each of the model's takes."""

    segments: list[TrainingSegment]
    # (frames,) for the whole take: how active the face is.
    levels: list[Floats]
    # The frames of the whole take that its segment holds.
    spans: list[slice]
    seed: int
    # In a refit, the model before it.
    earlier: StoredRecogniser | None


class RecogniserTrainer(ABC):
    """Features, normalisation, PCA and VAD are the same for every kind. A subclass adds `fit`."""

    # Its name in the table of kinds, `app.kinds.KINDS`.
    KIND: ClassVar[str]
    # The first is the default.
    RECIPES: ClassVar[tuple[str, ...]]
    # For trials, where the default is slow to train.
    QUICK_RECIPE: ClassVar[str | None] = None
    # What a new model is given. A refit keeps what the model has.
    FEATURES: ClassVar[str] = FORMAT_1_FEATURES
    CALIBRATION: ClassVar[StoredPart | None] = None
    # Whether audio, or a corpus's alignments, give training a better start.
    USES_AUDIO: ClassVar[bool] = False

    @abstractmethod
    def fit(
        self, model: StoredRecogniser, data: TrainingData
    ) -> tuple[StoredRecogniser, list[Floats]]:
        """Add this kind's own parts to a model that has its takes.

        Returns:
            The model; and for each whole take, as (frames,), how surely each frame is part of a
            word, from which the VAD learns.
        """

    def usual_recipe(self) -> str:
        """The recipe to use when none is named."""
        return self.RECIPES[0]

    def span(self, levels: Floats) -> slice:
        """The frames of a take that hold its text, from how active each is."""
        return active_span(levels, _ACTIVE_ABOVE, _MARGIN_FRAMES)

    def waveform(self, recipe: str, samples_uv: Floats, rate_hz: float) -> Floats:
        """What to keep of a take's samples, for a recipe that reads more than the features."""
        return np.zeros(0)

    def newest(self, takes: Sequence[TakeFeatures]) -> list[TakeFeatures]:
        """Which to keep of more than MOST_TAKES."""
        return list(takes[-MOST_TAKES:])

    def keeps_pca(self, recipe: str) -> bool:
        """Whether a refit goes on from weights that depend on the earlier PCA."""
        return False

    def finished(self, model: StoredRecogniser, seed: int) -> StoredRecogniser:
        """A last step, which unlike `fit` may use every core."""
        return model

    def enrol(
        self,
        takes: Sequence[Take],
        language: str = "en",
        *,
        recipe: str | None = None,
        chosen: Sequence[str] | None = None,
        seed: int = 0,
    ) -> StoredRecogniser:
        """Train a new model on the `chosen` channels. Takes that cannot serve are left out."""
        if recipe is None or recipe == "default":
            recipe = self.usual_recipe()
        if recipe not in self.RECIPES:
            raise EmgvoiceError(
                N_("There is no recipe '{recipe}' for {kind}."),
                values={"recipe": recipe, "kind": self.KIND, "recipes": ", ".join(self.RECIPES)},
                cure=N_("Choose from: {recipes}."),
            )
        source, signal = describe(takes, chosen)
        source = replace(source, band_hz=min(TOP_HZ, signal.rate_hz / 2))
        spec = RecogniserSpec(
            self.KIND, recipe, source, signal.channels, signal.rate_hz, (), (), False
        )
        model = StoredRecogniser(spec, self.FEATURES).with_parts(*filter(None, [self.CALIBRATION]))
        spec, measured = self._measured(model, takes, language, chosen)
        spec = replace(spec, current=tuple(dict.fromkeys(each.sitting for each in measured)))
        if len(spec.current) > 1:
            sittings = ", ".join(spec.current)
            notice = Message(
                N_("Mixing the sittings {sittings}."),
                {"sittings": sittings},
                terminal_cure="Choose one with --sitting.",
            )
            log.warning(notice)
        return self._trained(replace(model, spec=spec), measured, seed, None)

    def refit(
        self,
        model: StoredRecogniser,
        takes: Sequence[Take],
        language: str = "en",
        chosen: Sequence[str] | None = None,
    ) -> StoredRecogniser:
        """Train again on the model's stored takes and these new ones.

        The new takes become the model's present sitting, or join it if they bear its name.
        """
        model_name = Message(N_("{kind} model"), {"kind": model.spec.kind})
        fresh = not_yet_learnt(takes, model.spec.seen, model_name)
        spec, measured = self._measured(model, fresh, language, chosen)
        used = {each.sitting for each in model.takes}
        unnamed = next(name for k in count(1) if (name := f"refit {k}") not in used)
        measured = [replace(each, sitting=each.sitting or unnamed) for each in measured]
        spec = replace(spec, current=tuple(dict.fromkeys(each.sitting for each in measured)))
        return self._trained(replace(model, spec=spec), [*model.takes, *measured], 0, model)

    def learn_confirmed(
        self, model: StoredRecogniser, said: Sequence[tuple[str, Floats, float]], language: str
    ) -> StoredRecogniser:
        """Add confirmed utterances to the present sitting: each a text, µV and a rate."""
        labels = language, model.spec.current[-1]
        new = [TakeFeatures(text, *labels, *self._arrays(model, x, hz)) for text, x, hz in said]
        return self._trained(model, [*model.takes, *new], 0, model)

    def _arrays(self, model: StoredRecogniser, x: Floats, rate_hz: float) -> tuple[Floats, Floats]:
        features = model.extract(x, rate_hz).astype(np.float32)
        return features, self.waveform(model.spec.recipe, x, rate_hz)

    def _measured(
        self,
        model: StoredRecogniser,
        takes: Sequence[Take],
        language: str,
        chosen: Sequence[str] | None,
    ) -> tuple[RecogniserSpec, list[TakeFeatures]]:
        """The features of the takes that can serve, and a spec that counts those as seen."""
        spec, measured, seen = model.spec, [], list(model.spec.seen)
        for take in takes:
            adapter, name = spec.adapter(take.emg.layout, chosen), take.emg.layout.name
            seconds = len(take.emg.samples) / adapter.rate_hz
            phones = sum(map(len, pronounce(take.text, language)))
            if not phones:
                log.warning("Leaving out %s: it has no text.", name)
            elif not _SHORTEST_S <= seconds <= LONGEST_S:
                limits = _SHORTEST_S, LONGEST_S
                log.warning(
                    "Leaving out %s: it lasts %.1f s, not %g to %g.", name, seconds, *limits
                )
            elif seconds < 2 * HOP_S * phones:
                log.warning("Leaving out %s: its text cannot be said in %.1f s.", name, seconds)
            else:
                arrays = self._arrays(model, adapter(take.emg.samples), adapter.rate_hz)
                own = TakeFeatures(take.text.strip(), language, take.sitting, *arrays, take.mode)
                if self.USES_AUDIO:
                    own = replace(own, heard=heard_phones(take, language, seconds))
                measured.append(own)
                seen.append(take.emg.fingerprint())
        if len(measured) < _LEAST_TAKES:
            raise EmgvoiceError(
                N_(
                    "Recognition learns from at least {least_takes} takes with their text, "
                    "and {usable} of the {given} given can serve (the first is {first})."
                ),
                values={
                    "least_takes": _LEAST_TAKES,
                    "usable": len(measured),
                    "given": len(takes),
                    "first": takes[0].emg.layout.name,
                },
                cure=N_("Record more takes with their prompts."),
                terminal_cure=(
                    "Record with --prompts, or list the takes in a manifest with a `text` column; "
                    "check --rate."
                ),
            )
        simulated = spec.simulated or any(take.emg.layout.simulated for take in takes)
        return replace(spec, seen=tuple(seen), simulated=simulated), measured

    def _trained(
        self,
        model: StoredRecogniser,
        takes: Sequence[TakeFeatures],
        seed: int,
        earlier: StoredRecogniser | None,
    ) -> StoredRecogniser:
        if len(takes) > MOST_TAKES:
            log.warning("Keeping the newest %d of %d takes.", MOST_TAKES, len(takes))
            takes = self.newest(takes)
        # These matrices are small: more threads only wait for each other.
        with threadpool_limits(1):
            normalisers, scaled, weights = _normalised(model.spec, takes)
            reduction = subspace.reduction(scaled)
            if earlier and self.keeps_pca(model.spec.recipe):
                reduction = earlier.part(PcaVadWeights).reduction
            levels = list(map(level, scaled))
            spans = list(map(self.span, levels))
            segments = [
                TrainingSegment(
                    take.text, own.evened(x[span]) @ reduction, weight, _phone_labels(take)[span]
                )
                for take, own, x, span, weight in zip(
                    takes, normalisers, scaled, spans, weights, strict=True
                )
            ]
            data = TrainingData(segments, levels, spans, seed, earlier)
            model, spoken = self.fit(replace(model, takes=tuple(takes)), data)
            pca_and_vad = PcaVadWeights(
                reduction, vad.learn([x @ reduction for x in scaled], spoken)
            )
        return self.finished(model.with_parts(normalisers[-1], pca_and_vad), seed)


def not_yet_learnt(takes: Sequence[Take], seen: Sequence[str], name: Message) -> list[Take]:
    """Those whose fingerprint is not in `seen`. If none is, the error uses the model's name."""
    known = set(seen)
    fresh = [take for take in takes if not take.is_among(known)]
    if not fresh:
        raise EmgvoiceError(
            N_("The {model} has learnt from all these takes already, such as {first}."),
            values={"model": name, "first": takes[0].emg.layout.name},
            cure=N_("Give takes of the new sitting."),
        )
    return fresh


def _normalised(
    spec: RecogniserSpec, takes: Sequence[TakeFeatures]
) -> tuple[list[FeatureNormaliser], list[Floats], Floats]:
    """Each take's normaliser, normalised frames and weight. The last take is new.

    Each earlier sitting is brought to the common scale on its own.
    """
    groups = [None if each.sitting in spec.current else each.sitting for each in takes]
    features = [each.features.astype(float) for each in takes]
    normalisers = {
        group: FeatureNormaliser.fitted(
            [x for x, own in zip(features, groups, strict=True) if own == group]
        )
        for group in dict.fromkeys(groups)
    }
    now = np.array([group is None for group in groups])
    earlier = np.clip(_EARLIER_WEIGHT * now.sum() / max((~now).sum(), 1), *_EARLIER_BOUNDS)
    scaled = [normalisers[group](x) for group, x in zip(groups, features, strict=True)]
    return [normalisers[group] for group in groups], scaled, np.where(now, 1.0, earlier)


def _phone_labels(take: TakeFeatures) -> Ints:
    """The phone label of each 20 ms frame of its features; empty if it has none."""
    frames = len(take.features) if len(take.heard) else 0
    return np.pad(take.heard[1::2], (0, frames))[:frames]
