"""The case archive."""
