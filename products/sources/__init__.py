"""Folders and servers that are polled for volumes and soundings."""
