"""The direct voice: from EMG straight to sound, at each of its delays."""
