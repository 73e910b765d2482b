"""Fitting electrodes: where they go, what state they are in, and whether they have moved."""
