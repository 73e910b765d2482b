"""One function for each command, grouped by subject."""
