"""The recogniser of Wand, Janke and Schultz (2014)."""
