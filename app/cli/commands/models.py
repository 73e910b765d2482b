"""`train` and `evaluate`."""

import json
from argparse import Namespace
from typing import Any

from emgvoice.app import api


def _data_options(args: Namespace, default_split: str) -> dict[str, Any]:
    return {
        "sitting": args.sitting,
        "mode": args.mode,
        "split": args.split or default_split,
        "rate_hz": args.rate,
        "unit": args.unit,
        "stream": args.stream,
        "channels": args.channels,
        "progress": True,
    }


def train(args: Namespace) -> None:
    result = api.train(
        args.data,
        args.profile,
        recipe=args.recipe,
        mains_hz=args.mains,
        minutes=args.minutes,
        seed=args.seed,
        **_data_options(args, "train"),
    )
    kind = "simulated takes" if result["simulated"] else "takes"
    print(
        f"Trained a voice ({result['recipe']}) on {result['takes']} {kind} into {args.profile}. "
        f"MCD on those held aside: {result['held_aside_mcd_db']:.2f} dB."
    )


def evaluate(args: Namespace) -> None:
    scores = api.evaluate(args.data, args.profile, **_data_options(args, "test"))
    if args.json:
        print(json.dumps(scores))
        return
    from emgvoice.models.evaluation import MEASURES

    title = f"{scores['takes']} {'simulated ' if scores['simulated'] else ''}takes"
    print(f"{title:26}{'Voice':>8}{'Mean frame':>12}")
    for key, name in MEASURES.items():
        values = scores["voice"][key], scores["mean_frame"][key]
        voice, mean = ("-" if value is None else f"{value:.2f}" for value in values)
        print(f"{name:26}{voice:>8}{mean:>12}")
