"""Trains the network of the sentence recogniser. It needs torch."""
