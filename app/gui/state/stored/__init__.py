"""What the window keeps on the disk."""
