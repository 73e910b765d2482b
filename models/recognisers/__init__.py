"""From EMG to text: one recogniser for each kind, and the endpointer that feeds them live."""
