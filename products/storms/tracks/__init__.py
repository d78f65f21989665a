"""A radar's cells and tracks in the database."""
