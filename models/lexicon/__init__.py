"""From text to phones: pronunciations, articulatory attributes and forced alignment."""
