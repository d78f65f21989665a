"""From one volume to its cells, cores, spikes and map fields."""
