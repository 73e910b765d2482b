"""Language models, which score sequences of words, and the vocabulary that they cover."""
