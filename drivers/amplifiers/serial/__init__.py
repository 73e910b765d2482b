"""Lines of numbers over a serial port, as Arduino sketches print them."""
