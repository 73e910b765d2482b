"""The desktop around the window: keys pressed in other programs, and starting at login."""
