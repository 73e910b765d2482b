"""Lab Streaming Layer, kept to this machine."""
