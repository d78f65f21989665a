"""Loads what deciding needs from the database, as plain values."""
