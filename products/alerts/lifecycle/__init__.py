"""A warning's versions, and what forecasters do with it."""
