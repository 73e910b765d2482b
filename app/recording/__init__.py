"""Recording a signal, its markers and a microphone into one file."""
