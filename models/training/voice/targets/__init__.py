"""The speech frames that a voice should make for each take, with audio or without."""
