"""Networks for the recognisers."""
