"""The window: its worker processes, its state, its widgets and its start."""
