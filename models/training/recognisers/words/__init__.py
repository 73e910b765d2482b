"""Training of the recogniser of isolated words."""
