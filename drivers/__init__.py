"""The outside world: amplifiers, LSL streams, sound devices, files and the desktop."""
