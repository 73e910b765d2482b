"""Kills recording, training, adapting and saving at random moments, and opens what is left.

python -m support.kills TIMES [JOB…]

Every other kill comes at a random time. The rest come at a random one of the job's writes, renames
and removals, which are too brief for a random time to hit. The signal is simulated.
"""

import json
import logging
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import redirect_stdout
from itertools import count
from pathlib import Path

import numpy as np
import pyxdf

from emgvoice.app.cli.main import main
from emgvoice.app.inference.recognisers import open_recogniser
from emgvoice.app.profile import backup, bank, models, settings, store
from emgvoice.drivers.files.formats import read_signal
from support.mouthing import BANK, SENTENCES, WORDS, Face, write_takes

_STEPS = ("os.rename", "os.remove", "os.link", "os.chmod", "os.truncate", "tempfile.mkstemp")
JOBS = {
    "record": "record --source long.npy --rate 600 --unit uV --speed 20 work/a.xdf",
    "train": "train second --profile work --model phrases --phrases bank.txt --pitch 2",
    "voice": "train second --profile work --recipe lstm --minutes 0.02",
    "adapt": "adapt second --profile work",
    "save": "phrases --profile work --add Hello",
    "backup": "",
}


def prepare():
    write_takes(Path("first"), Face().takes(SENTENCES[:12]))
    write_takes(Path("words"), Face().takes(WORDS[:3] * 3))
    write_takes(Path("second"), Face(seed=1).takes([*SENTENCES[12:18], *WORDS[:3]]))
    np.save("long.npy", Face().rest(30).astype(np.float32))
    Path("bank.txt").write_text("\n".join(BANK))
    for data, model in (("first", "phrases"), ("words", "words")):
        assert main(["train", data, "--profile", "before", "--model", model]) == 0


def run(job, after_s=None, at_step=None):
    """In a fork, which spares each trial the imports. Gives its seconds, steps and fate."""
    shutil.rmtree("work", ignore_errors=True)
    shutil.copytree("before", "work")
    Path("b.zip").unlink(missing_ok=True)
    began = time.monotonic()
    if not (child := os.fork()):
        try:
            _work(job, at_step)
        finally:
            os._exit(1)
    if after_s is not None:
        time.sleep(after_s)
        os.kill(child, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL), f"{job} failed by itself: {Path('said').read_text()}"
    return time.monotonic() - began, 0 if status else int(Path("steps").read_text()), status != 0


def _work(job, at_step):
    steps, sync, write = count(), os.fsync, os.write
    said = os.open("said", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    os.dup2(said, 1)
    os.dup2(said, 2)

    def step():
        if next(steps) == at_step:
            os.kill(os.getpid(), signal.SIGKILL)

    def half_written(descriptor, content):
        done = write(descriptor, content[: (len(content) + 1) // 2])
        if len(content) > 4000:
            step()
        return done

    sys.addaudithook(lambda event, _: event in _STEPS and step())
    os.fsync, os.write = lambda descriptor: step() or sync(descriptor), half_written
    status = main(JOBS[job].split()) if JOBS[job] else backup.back_up(Path("work"), Path("b.zip"))
    Path("steps").write_text(str(next(steps)))
    os._exit(status or 0)


def state(folder):
    """Uses every model. What is saved in one step is one entry."""
    probe, learnt = Face(seed=2).takes(BANK[:1])[0].emg, {}
    for kind in store.read_index(folder)["models"]:
        if kind == "voice":
            model = models.load_voice(folder, whole=True)
            assert np.isfinite(model.convert(probe)[0]).all()
        else:
            model = open_recogniser(folder, kind)
            assert model.recognise(probe).guess
        learnt[kind] = model.spec.seen
    return (learnt, settings.load_settings(folder)), bank.load_bank(folder, "en")


def outcome(before, after):
    """Fails unless all is whole, and can be changed again."""
    folder, found = Path("work"), "as before"
    now = state(folder)
    assert all(own in both for own, *both in zip(now, before, after, strict=True))
    if now != before:
        found = "saved"
    if Path("work/a.xdf").exists():
        ours = read_signal(Path("work/a.xdf")).samples
        assert np.array_equal(ours, np.load("long.npy")[: len(ours)])
        assert np.array_equal(pyxdf.load_xdf("work/a.xdf")[0][0]["time_series"], ours)
        found = "saved so far"
    if Path("b.zip").exists():
        shutil.rmtree("restored", ignore_errors=True)
        backup.restore(Path("b.zip"), Path("restored"))
        assert state(Path("restored")) == before
        found = "saved"
    settings.change_settings(folder, speech_rate=1.5)
    assert not list(folder.glob(".p*")), "an unfinished file was left"
    return found


def measure(times, jobs):
    rng, outcomes = random.Random(0), Counter()
    logging.disable(logging.CRITICAL)
    with redirect_stdout(None):
        prepare()
    if "voice" in jobs:
        import emgvoice.models.training.voice.trainer  # noqa: F401
    before, whole = state(Path("before")), {}
    for job in jobs:
        seconds, steps, _ = run(job)
        whole[job] = seconds, steps, state(Path("work"))
    while (done := outcomes.total()) < times:
        job = jobs[done // 2 % len(jobs)]
        seconds, steps, after = whole[job]
        moment = (
            {"at_step": rng.randrange(steps)} if done % 2 else {"after_s": rng.uniform(0, seconds)}
        )
        if run(job, **moment)[2]:
            outcomes[f"{job}: {outcome(before, after)}"] += 1
    return dict(sorted(outcomes.items()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        os.chdir(temporary)
        os.environ["EMGVOICE_CACHE"] = "cache"
        print(json.dumps(measure(int(sys.argv[1]), sys.argv[2:] or list(JOBS)), indent=1))
