"""Finding a radar's own thresholds."""
