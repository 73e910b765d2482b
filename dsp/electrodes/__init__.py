"""What a fitting measures: each electrode's state, and its muscle's level."""
