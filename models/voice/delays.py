"""The direct voice's delays: `clear` looks ahead, and `sentence` waits for the end."""

DELAYS = ("instant", "clear", "sentence")
