"""Acoustic models, which score EMG frames against HMM states; and voice activity detection."""
