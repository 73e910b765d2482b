"""The speech frame that analysis writes, networks predict and the vocoder reads.

Frame k describes the 32 ms that end at (k + 1) · 10 ms, the same stretch as EMG frame k. Its
columns are the mel-cepstrum c0…c24, the natural log of F0 in Hz, and voicing from 0 to 1.
"""

RATE_HZ = 16_000
HOP = 160  # samples: 10 ms
WINDOW = 512  # samples: 32 ms
ORDER = 24  # of the mel-cepstrum
ALPHA = 0.42  # the all-pass constant that warps frequency to the mel scale

CEPSTRUM = slice(0, ORDER + 1)
LOG_F0 = ORDER + 1
VOICING = ORDER + 2
WIDTH = ORDER + 3

LOWEST_F0_HZ = 50.0
HIGHEST_F0_HZ = 500.0
