"""Pushing the change feed to receivers."""
