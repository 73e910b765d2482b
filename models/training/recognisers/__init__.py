"""Trains and refits the recognisers. Only the `…_network` modules need torch."""
