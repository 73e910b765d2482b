"""The window's state, with no Qt. One thread calls it, often, and is never kept waiting."""
