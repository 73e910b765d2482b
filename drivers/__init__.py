"""The outside world: files, LSL streams and sound devices."""
