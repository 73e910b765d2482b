"""Commands, the window and, beneath both, the live engine and profiles."""
