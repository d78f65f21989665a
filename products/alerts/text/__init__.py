"""A warning's words."""
