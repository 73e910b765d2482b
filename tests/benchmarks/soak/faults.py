"""Each fault holds within its `with` block, and the next speech is due as soon as it has ended."""

import os
import sys
import time
from contextlib import ExitStack, contextmanager, nullcontext, suppress

from support.whole_path import running


@contextmanager
def sender_killed(rig):
    rig.sender.kill()
    yield
    rig.start_sender()


@contextmanager
def sound_server_restarted(rig):
    rig.sound.close()
    yield
    rig.start_sound()


@contextmanager
def suspended(rig):
    """The sender goes on, so a minute's backlog waits."""
    asleep = rig.processes().values()
    for process in asleep:
        process.suspend()
    time.sleep(55)
    yield
    for process in asleep:
        process.resume()


@contextmanager
def engine_killed(rig):
    yield
    rig.processes()["speech"].kill()


@contextmanager
def other_cores_busy(rig):
    with ExitStack() as busy:
        for _ in range(max(os.cpu_count() - 1, 1)):
            busy.enter_context(running([sys.executable, "-c", "while True: pass"]))
        yield


@contextmanager
def disk_full(rig):
    ballast = rig.disk / "ballast"
    with suppress(OSError), ballast.open("wb", buffering=0) as file:
        while True:
            file.write(bytes(1 << 16))
    yield
    ballast.unlink()


# After a suspension, the recorder may wait a minute for TCP. The last fault ends the recording.
FAULTS = {
    "none": lambda rig: nullcontext(),
    "suspended": suspended,
    "sender": sender_killed,
    "bursts": lambda rig: rig.sending("bursts"),
    "nan": lambda rig: rig.sending("nan"),
    "railed": lambda rig: rig.sending("railed"),
    "sound": sound_server_restarted,
    "busy": other_cores_busy,
    "engine": engine_killed,
    "disk": disk_full,
}
