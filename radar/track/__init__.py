"""Following one radar's cells from volume to volume."""
