"""Checks this machine: what it lacks, and how fast it is."""
