"""What a voice should say for each take, with audio or without."""
