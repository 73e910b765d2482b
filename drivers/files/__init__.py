"""One recording on the disk: recognising its format, reading it and writing it."""
