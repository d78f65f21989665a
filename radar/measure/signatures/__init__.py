"""Signs of hail beyond the reflectivity column: spikes, structure, winds and dual polarisation."""
