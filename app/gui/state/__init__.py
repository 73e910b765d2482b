"""The window's state, with no Qt.

One thread calls it, and is never kept waiting. That thread calls each `tick` many times a second.
"""
