"""NEXRAD Level II."""
