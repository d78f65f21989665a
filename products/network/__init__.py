"""Radar sites with their thresholds and isotherm heights, soundings, and administrative boundaries."""
