"""Whole-word models, for a small vocabulary with a few repeats of each word."""
