"""Storms: one steady object for what all radars see of the same weather."""
