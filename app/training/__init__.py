"""Trains, refits and scores a profile's models, for the window, the commands and the API."""
