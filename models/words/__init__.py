"""A small vocabulary, recognised from a few repeats of each word."""
