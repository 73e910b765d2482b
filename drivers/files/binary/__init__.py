"""Readers of binary recordings. Each reads only the samples that are asked for."""
