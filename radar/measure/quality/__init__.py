"""Removing what is not weather, and mending what the radar lost."""
