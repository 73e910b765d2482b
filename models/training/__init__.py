"""From takes to weights. Only this package imports torch, and only for networks."""
