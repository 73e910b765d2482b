"""The commands that handle signals and need no profile."""
