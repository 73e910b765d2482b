"""Arrays in, arrays out. A streaming stage gives the same output however its input is cut."""
