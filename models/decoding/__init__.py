"""Decoders, which turn the scores of frames into hypotheses with a confidence."""
