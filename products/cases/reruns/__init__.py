"""A case worked through again with other thresholds."""
