"""A simulated amplifier whose signal follows the clock, so what should be heard is always known.

Each line on standard input names how it should misbehave from then on.
"""

import select
import sys
import time
from dataclasses import replace

import numpy as np

from emgvoice.app.simulator import synthetic_emg
from emgvoice.app.simulator.demo_speaker import SIGNAL
from emgvoice.drivers.files.formats import read_signal
from emgvoice.drivers.lsl.outlet import Outlet
from emgvoice.drivers.streams.channels import Channel
from emgvoice.drivers.streams.description import Description

RATE_HZ = 1000
# Each turn is two sentences, and then rest.
SPEECH_S, TURN_S = 6.2, 9.0
BURST_S = 0.3
_PACKET_S = 0.005


def turn():
    whole = read_signal(SIGNAL)
    speech = whole.samples[: round(SPEECH_S * RATE_HZ)]
    strength = np.full(
        (round(TURN_S * RATE_HZ) - len(speech), speech.shape[1]), synthetic_emg.REST_UV
    )
    rest = synthetic_emg.noise_of(strength, np.random.default_rng(0)) + speech.mean(axis=0)
    return replace(whole, samples=np.vstack([speech, rest]))


def send(name, began_at, speed):
    """The last channel counts the samples."""
    signal, manner = turn(), ""
    about = Description.of(name, signal.layout)
    outlet = Outlet(replace(about, channels=(*about.channels, Channel("Counter"))))
    rate_hz = speed * RATE_HZ
    sent = int((time.perf_counter() - began_at) * rate_hz)
    print("sending", flush=True)
    while True:
        if select.select([sys.stdin], [], [], BURST_S if manner == "bursts" else _PACKET_S)[0]:
            manner = sys.stdin.readline().strip()
        numbers = np.arange(sent, sent := int((time.perf_counter() - began_at) * rate_hz))
        samples = signal.samples[numbers % len(signal.samples)]
        if manner == "nan":
            samples[:] = np.nan
        elif manner == "railed":
            samples[:, 3] = 187_500
        outlet.push(np.column_stack([samples, numbers]), began_at + (numbers + 1) / rate_hz)


if __name__ == "__main__":
    send(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
