"""Decoding of isolated words."""
