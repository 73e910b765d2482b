"""Pages and plots: a study's findings, and an electrode fitting."""
