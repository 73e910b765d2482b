"""What a voice does with more time: `clear` looks ahead, and `sentence` waits for the end."""

DELAYS = ("instant", "clear", "sentence")
