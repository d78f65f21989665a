"""Hail reports from the ground."""
