"""Text to speech: the synthetic voice."""
