"""How recognition improves as a person confirms sentences in use."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_
from emgvoice.dsp.signals import Take
from emgvoice.models.evaluation.sentences import evaluate
from emgvoice.models.inputs.takes import TakeFeatures
from emgvoice.models.lm.builtin import builtin_ngrams
from emgvoice.models.lm.vocabulary import COMMON_WORDS, LanguageResources, common_and_own
from emgvoice.models.recognisers.sentences import SentenceRecogniser
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser
from emgvoice.models.studies import material
from emgvoice.models.studies.findings import Chart, Curve, Findings, Row
from emgvoice.models.studies.material import Group, StudyData
from emgvoice.models.training.recognisers import update
from emgvoice.models.training.recognisers.sentences import SentenceTrainer

_MOST_ENROLLED = 40
_MOST_CONFIRMED = 100
_UPDATES = 5
_LEAST_TAKES = 20  # to train on, in one sitting and mode
_MOST_TRIED = 100
_IN_USE = "in use"
_AT_ONCE = "at once"
_MEASURES = {"wer_percent": "Word error rate, %", "touches_per_word": "Touches a word"}
_METHOD = (
    f"Each sitting and mode enrols on its first {_MOST_ENROLLED} training takes, or on half of "
    f"them. Up to {_MOST_CONFIRMED} more are confirmed with their right text, in {_UPDATES} "
    "updates as the product makes them. The vocabulary is the default one, and the language model "
    "the trigram with the confirmed text. The takes that are scored are the corpus's test takes, "
    "or else every fifth text. On ten sentences, differences under about ten points may be chance."
)


def run(given: StudyData) -> Findings:
    """Draw each sitting's learning curve, beside training on the same takes all at once."""
    groups = [group for group in given.groups() if len(group.training) >= _LEAST_TAKES]
    if not groups:
        raise EmgvoiceError(
            N_("A learning curve needs {least_takes} takes to train on, of one sitting and mode."),
            values={"least_takes": _LEAST_TAKES},
            cure=N_("Record more takes with their prompts."),
        )
    cases = ((group, given.language, given.chosen) for group in groups)
    findings = Findings("How much better does it get with each confirmed sentence?", _METHOD)
    curves: dict[str, list[Curve]] = {key: [] for key in _MEASURES}
    for group, rows in zip(groups, material.grid(_curve, cases, "Learning"), strict=True):
        findings.rows += rows
        first, *_, last, at_once = rows
        findings.answers.append(
            f"{group.name}: {first['wer_percent']:.0f} % of words are wrong after enrolment, and "
            f"{last['wer_percent']:.0f} % after {last['confirmed']} confirmed sentences. Trained "
            f"on them all at once, {at_once['wer_percent']:.0f} %."
        )
        for key, own in curves.items():
            x, y = (np.array([row[name] for row in rows[:-1]]) for name in ("confirmed", key))
            own.append(Curve(group.name, x, y))
            own.append(Curve(f"{group.name}, {_AT_ONCE}", x[-1:], np.array([at_once[key]])))
    for key, title in _MEASURES.items():
        findings.plots.append(Chart("Learning in use", "Confirmed sentences", title, curves[key]))
    return findings


def _curve(group: Group, language: str, chosen: Sequence[str] | None) -> list[Row]:
    """A row after enrolment and after each update, and last one for training at once."""
    count = min(_MOST_ENROLLED, len(group.training) // 2)
    enrolment, used = group.training[:count], group.training[count:][:_MOST_CONFIRMED]
    trainer, ngrams = SentenceTrainer(), builtin_ngrams(language)

    def opened(model: StoredRecogniser, said: Sequence[Take] = ()) -> SentenceRecogniser:
        text = [take.text for take in said]
        words = common_and_own(ngrams, COMMON_WORDS, text, language)
        return SentenceRecogniser(model, LanguageResources(words, language, text=text))

    def row(model: StoredRecogniser, confirmed: int, how: str) -> Row:
        scores = evaluate(opened(model, used[:confirmed]), group.test[:_MOST_TRIED], chosen)
        labels: Row = {"sitting": group.sitting, "mode": group.mode, "training": how}
        return labels | {
            "confirmed": confirmed,
            "wer_percent": 100 * scores["wer"],
            "touches_per_word": scores["touches_per_word"],
        }

    enrol = partial(trainer.enrol, language=language, chosen=chosen)
    model = enrol(enrolment)
    rows, takes = [row(model, 0, "enrolled")], _confirmed(trainer, model, used, language, chosen)
    for number in (len(used) * k // _UPDATES for k in range(1, _UPDATES + 1)):
        so_far, learnt = [each for each in takes if each.number <= number], set(model.confirmed)
        known = [each.take for each in so_far if each.take.confirmed in learnt]
        new = [each for each in so_far if each.take.confirmed not in learnt]
        better = update.updated(trainer, model.with_takes(known), new, [_IN_USE], opened).model
        rows.append(row(model := better or model, number, "updated" if better else "kept"))
    return [*rows, row(enrol([*enrolment, *used]), len(used), _AT_ONCE)]


def _confirmed(
    trainer: SentenceTrainer,
    model: StoredRecogniser,
    takes: Sequence[Take],
    language: str,
    chosen: Sequence[str] | None,
) -> list[update.Confirmed]:
    found, nothing = [], np.zeros(0)
    for number, take in enumerate(takes, 1):
        adapter = model.spec.adapter(take.emg.layout, chosen)
        labels = TakeFeatures(take.text, language, _IN_USE, nothing, nothing, confirmed=str(number))
        samples = adapter(take.emg.samples)
        if own := trainer.confirmed(model, labels, samples, adapter.rate_hz):
            found.append(update.Confirmed(number, own, samples, adapter.rate_hz))
    return found
