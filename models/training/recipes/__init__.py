"""Ways to train a voice, one a file."""
