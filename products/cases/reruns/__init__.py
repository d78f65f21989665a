"""A case worked through again with other thresholds or warning settings, and rehearsed."""
