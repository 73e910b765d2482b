"""Speed and delay, measured beside a plain baseline."""
