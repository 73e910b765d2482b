"""Trains and refits the recognisers. Only `network` and `words.networks` need torch."""
