"""The state of each screen."""
