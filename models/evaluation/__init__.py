"""Scores models on takes that their training did not see."""
