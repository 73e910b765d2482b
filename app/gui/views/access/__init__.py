"""Using the window by keys, or by a single switch."""
