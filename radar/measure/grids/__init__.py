"""Fields on the ground: column products, the CAPPI and its cores, and sampling for the map."""
