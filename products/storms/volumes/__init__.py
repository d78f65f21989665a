"""From a stored file to a measured volume."""
