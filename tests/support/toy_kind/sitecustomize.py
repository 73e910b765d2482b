"""Adds one row to the table of kinds, as an edit would, in every process with this on its path."""

from emgvoice.app.kinds import KINDS, Entries, RecogniserKind

KINDS["centroids"] = RecogniserKind(
    "Centroids",
    Entries.TRAINED_WORDS,
    "toy:CentroidRecogniser",
    "toy:CentroidTrainer",
    "emgvoice.models.evaluation.closed_set",
)
