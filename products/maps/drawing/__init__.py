"""From stored volumes to pixels and grids. Nothing here knows of a request."""
