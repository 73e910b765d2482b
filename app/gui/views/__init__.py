"""The window's Qt widgets, which show `gui.state` and hold none of their own."""
