"""What becomes of each warning."""
