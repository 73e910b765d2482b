"""From EMG to text and to sound: the models, and their training and evaluation."""
