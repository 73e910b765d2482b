"""Keyword spotting: finds a word in a signal that has no clear pause around it.

Quick words, or a face that stays tense between them, give the VAD nothing to end on. So windows as
long as the person's takes are recognised one after another, and the surest of a run stands.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.decoding.result import RecognitionResult

STEP = 4  # frames between two windows
# A face that lets go could pass for another word. So the next one ends at least so many frames
# later, and so much of a window; and movement within so many frames still belongs to it.
PERIOD = 60
APART = 0.8
LETTING_GO = 24
_HOLD = 12  # frames, for which no later window may be surer
_AGREEING = 3  # windows that near, itself among them, must be sure of the same word
_RIVAL = 0.75  # and no window that overlaps it may give another word this posterior
_REMEMBERED = 40  # windows


class Window(NamedTuple):
    """What one window was recognised as, its (samples, channels), and its first and last frame."""

    result: RecognitionResult
    samples_uv: Floats
    start: int
    stop: int


class Spotter:
    """Is given each window in turn."""

    def __init__(self) -> None:
        self._windows: deque[Window] = deque(maxlen=_REMEMBERED)

    def add(self, window: Window) -> Window | None:
        """Give the window that holds a word, once that is certain."""
        self._windows.append(window)
        best = self.best
        return best if best and window.stop - best.stop >= _HOLD else None

    @property
    def best(self) -> Window | None:
        """The surest so far. Among so many one may fit by chance, so those around it must agree."""
        sure = [each for each in self._windows if each.result.text and self._is_borne_out(each)]
        return max(sure, key=lambda each: each.result.confidence, default=None)

    def _is_borne_out(self, window: Window) -> bool:
        near = [each.result for each in self._windows if abs(each.stop - window.stop) <= _HOLD]
        same = sum(result.text == window.result.text for result in near)
        # The end of a word that was not understood can look like another word.
        overlapping = [each.result for each in self._windows if each.stop > window.start]
        likeliest = np.max([result.posteriors for result in overlapping], axis=0)
        rival = np.delete(likeliest, window.result.best[0]).max(initial=0)
        return same >= _AGREEING and bool(rival < _RIVAL)
