"""Scores against ground reports, and calibration."""
