"""Continuous speech: a beam search through a vocabulary, guided by a language model."""
