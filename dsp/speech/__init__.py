"""Speech to vocoder frames, and back."""
