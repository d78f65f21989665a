"""Storms in the database, volume by volume."""
