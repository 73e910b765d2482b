"""Fits a signal to a model: its channels, unit and rate, and the scale of its features."""
