"""Trains and refits the direct voice."""
