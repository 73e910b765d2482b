"""Samples with their channels, markers and times, wherever they come from."""
