"""Holds stored weights, and runs them."""
