"""Opens a profile's models, ready to recognise and to speak."""
