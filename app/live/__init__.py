"""Live speech: a source, a voice and an output, joined by one thread. No Qt."""
