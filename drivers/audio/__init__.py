"""Sound devices and WAV files, and the mixer in front of them."""
