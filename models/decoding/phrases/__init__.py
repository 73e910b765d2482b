"""Decoding of the phrases of a bank."""
