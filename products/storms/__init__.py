"""Measuring and linking volumes; the cells, tracks, cores and spikes that result."""
