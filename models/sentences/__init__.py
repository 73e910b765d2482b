"""Free word order: a search through a vocabulary, guided by a language model."""
