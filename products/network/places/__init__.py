"""Townships and weather stations."""
