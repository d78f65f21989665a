"""Warnings, from automatic draft to issue."""
