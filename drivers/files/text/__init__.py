"""Readers of recordings and tables that are saved as text."""
