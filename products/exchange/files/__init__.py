"""Layers and grids as files."""
