"""Live speech: joins a source, a model and a speaker. No Qt."""
