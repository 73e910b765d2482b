"""Runs a study, and writes what it found."""
