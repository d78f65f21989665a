"""Removing old files and results."""
