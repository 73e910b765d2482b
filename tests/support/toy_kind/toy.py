"""A whole kind of recogniser: the word whose mean frame is nearest. A model for writing one."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from emgvoice.models.decoding.scores import Scores
from emgvoice.models.recognisers.closed_set import ClosedSetRecogniser
from emgvoice.models.training.recognisers.trainer import RecogniserTrainer


@dataclass(frozen=True)
class Centroids:
    STORED_AS: ClassVar[str] = "centroids"

    # (words, width)
    means: np.ndarray


class CentroidTrainer(RecogniserTrainer):
    KIND = "centroids"
    RECIPES = ("mean",)

    def fit(self, model, data):
        words = tuple(dict.fromkeys(segment.text for segment in data.segments))
        means = [
            np.mean([_loud_mean(s.frames) for s in data.segments if s.text == word], axis=0)
            for word in words
        ]
        spoken = [1.0 * (levels > levels.mean()) for levels in data.levels]
        return replace(model, vocabulary=words).with_parts(Centroids(np.array(means))), spoken


class CentroidRecogniser(ClosedSetRecogniser):
    def __init__(self, model, resources, threshold):
        super().__init__(model, resources, threshold)
        self._means = model.part(Centroids).means[[*map(model.vocabulary.index, self.entries)]]

    def score(self, utterance):
        distances = np.linalg.norm(self._means - _loud_mean(utterance.frames), axis=1)
        return Scores(10 - 10 * distances / distances.mean())


def _loud_mean(frames):
    levels = frames.mean(axis=1)
    return frames[levels >= levels.mean()].mean(axis=0)
