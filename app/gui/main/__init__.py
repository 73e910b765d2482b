"""Starts the window, and starts it again after a crash."""
