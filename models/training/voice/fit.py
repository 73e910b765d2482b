"""The training loop, with early stopping on takes held aside."""

import copy
import logging
import math
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_
from emgvoice.dsp.metrics import distortion_db
from emgvoice.models.training.voice.recipes.base import Recipe
from emgvoice.models.training.voice.streaming import predict

log = logging.getLogger(__name__)

_CHECK_EVERY = 50
_PATIENCE_CHECKS = 10
_AVERAGE_OVER = 100
# The clock is not heeded at first, so that a run which fits its time is exactly repeatable.
_GRACE_SHARE = 0.1


def fit(
    recipe: Recipe,
    losses: Iterator[Tensor],
    held_aside: Sequence[tuple[Floats, Floats]],
    steps: int,
    limit_s: float,
    *,
    progress: bool,
    report: Callable[[float], None] | None = None,
    refit_rate: float | None = None,
) -> float:
    """Leave the best running average of the weights in `recipe`, and return its MCD in dB.

    If the steps would outlast `limit_s`, the learning-rate schedule is shortened to end on time.
    `report` is told the share that is done. A refit runs at that share of the usual rate, and
    keeps the last average, as a recipe that does not stop early does.
    """
    optimisers = recipe.optimisers()
    rates = [
        (group, group["lr"] * (refit_rate or 1))
        for each in optimisers
        for group in each.param_groups
    ]
    choosy = recipe.STOPS_EARLY and not refit_rate
    every = _CHECK_EVERY if choosy else 4 * _CHECK_EVERY
    average = copy.deepcopy(recipe)
    best_db, best, best_step = math.inf, None, 0
    step, done, started = 0, 0.0, time.monotonic()
    layout = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
    with tqdm(desc="Training", total=100, bar_format=layout, disable=not progress) as bar:
        while done < 1 and step - best_step < _PATIENCE_CHECKS * _CHECK_EVERY:
            for group, rate in rates:
                group["lr"] = rate * recipe.rate_share(done)
            recipe.train().zero_grad()
            next(losses).backward()
            torch.nn.utils.clip_grad_norm_(recipe.parameters(), 1.0)
            for optimiser in optimisers:
                optimiser.step()
            step += 1
            with torch.no_grad():
                for mean, weight in zip(average.parameters(), recipe.parameters(), strict=True):
                    mean.lerp_(weight, max(1 / _AVERAGE_OVER, 10 / (step + 9)))
            spent = ((time.monotonic() - started) / limit_s - _GRACE_SHARE) / (1 - _GRACE_SHARE)
            done = min(max(step / steps, spent), 1.0)
            if step % every == 0 or done == 1:
                errors = [distortion_db(predict(average, x), y) for x, y in held_aside]
                mcd_db = float(np.concatenate(errors).mean())
                if mcd_db < (best_db if choosy else math.inf):
                    best_db, best, best_step = mcd_db, copy.deepcopy(average.state_dict()), step
                bar.set_postfix_str(f"held-aside MCD {best_db:.2f} dB", refresh=False)
            bar.update(int(100 * done) - bar.n)
            if report:
                report(done)
        bar.update(100 - bar.n)
    if best is None:
        raise EmgvoiceError(
            N_("Training produced only invalid numbers."),
            terminal_cure="Check the takes with 'emgvoice info'.",
        )
    if done == 1 and step < steps and not refit_rate:
        log.warning("Training ended at its time limit. A longer --minutes may do better.")
    recipe.load_state_dict(best)
    return best_db
