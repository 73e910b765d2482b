"""The desktop around the window: its display, its menu, and keys pressed in other programs."""
