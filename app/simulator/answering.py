"""A simulated speaker who rests until asked to mouth a text or make a gesture."""

import time

import numpy as np

from emgvoice.app.fitting.exercise import GESTURES, HOLD_S
from emgvoice.app.simulator.demo_speaker import voice_stream
from emgvoice.app.simulator.synthetic_emg import (
    CHANNELS,
    EMG_RATE_HZ,
    REST_UV,
    noise_of,
    read_prompt,
    strengths_for,
)
from emgvoice.drivers.lsl.outlet import Outlet
from emgvoice.drivers.streams.channels import Channel
from emgvoice.drivers.streams.description import Description
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Layout, numbered_labels
from emgvoice.dsp.speech.frames import RATE_HZ
from emgvoice.models.tts.espeak import EspeakSynthesiser

_STEP = RATE_HZ // EMG_RATE_HZ  # samples of sound for each sample of EMG
_READING_S = 0.3  # of rest before and after the words
_GESTURE_UV = 40.0


class AnsweringSpeaker:
    """Sends EMG on the LSL stream `name`, and its voice, in place of a microphone, on another."""

    def __init__(self, name: str) -> None:
        self._rng = np.random.default_rng()
        self._offsets = self._rng.uniform(-2000, 2000, CHANNELS)
        self._emg: Floats = np.zeros((0, CHANNELS))
        self._sound: Floats = np.zeros(0)
        self._rest: Floats = np.zeros((0, CHANNELS))
        EspeakSynthesiser("en").sound("a")  # loads eSpeak before the clock runs
        heard = (Channel("Microphone", kind="Audio"),)
        self._voice = Outlet(Description(voice_stream(name), "Audio", RATE_HZ, heard))
        layout = Layout(name, numbered_labels(CHANNELS), EMG_RATE_HZ, "uV", simulated=True)
        self._face = Outlet(Description.of(name, layout))
        self._began, self._sent = time.perf_counter(), 0

    def perform(self, text: str, language: str) -> None:
        """Start mouthing the text, or with no `language` a gesture, in place of any earlier one."""
        if language:
            self._sound = read_prompt(text, language, _READING_S)
            self._emg = noise_of(strengths_for(self._sound), self._rng)
            return
        number = list(GESTURES).index(text)
        muscles = np.exp(np.random.default_rng(number).normal(0, 1, CHANNELS))
        effort = np.hanning(round(HOLD_S * EMG_RATE_HZ))[:, None] * muscles * bool(number)
        self._emg = noise_of(REST_UV + _GESTURE_UV * effort, self._rng)

    def send(self) -> None:
        """Push the samples that have fallen due since the last call, at most a second of them."""
        due = int((time.perf_counter() - self._began) * EMG_RATE_HZ)
        count, self._sent = min(due - self._sent, EMG_RATE_HZ), due
        if len(self._rest) < count:
            self._rest = noise_of(np.full((2 * EMG_RATE_HZ, CHANNELS), REST_UV), self._rng)
        emg = np.concatenate([self._emg[:count], self._rest[:count]])[:count]
        # A trace of noise, as in any room.
        sound = self._rng.normal(0, 1e-4, count * _STEP)
        sound[: len(self._sound)] += self._sound[: len(sound)]
        self._emg, self._rest = self._emg[count:], self._rest[count:]
        self._sound = self._sound[len(sound) :]
        now = self._began + due / EMG_RATE_HZ
        self._face.push(emg + self._offsets, now + np.arange(-count, 0) / EMG_RATE_HZ)
        self._voice.push(sound[:, None], now + np.arange(-len(sound), 0) / RATE_HZ)

    def close(self) -> None:
        """Take both streams off LSL."""
        self._face.close()
        self._voice.close()
