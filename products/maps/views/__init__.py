"""The map page, and the routes that answer it."""
