"""Trains and refits the recognisers. Only `sentence_network` and `word_networks` need torch."""
