"""OGC API – Features, Part 1: core and GeoJSON."""
