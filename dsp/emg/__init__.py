"""The causal front end: raw EMG to feature frames."""
