"""Scores from the stored cells, warnings and reports."""
