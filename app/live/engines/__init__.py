"""The loops that run live: one for the direct voice, and one for the recognisers."""
