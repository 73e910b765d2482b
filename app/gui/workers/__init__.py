"""What the window runs in other processes, so that drawing, speech and training never wait for
each other, and a crash of one leaves the rest."""
