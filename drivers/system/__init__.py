"""What the operating system gives: threads, clocks, libraries, safe writes and option values."""
