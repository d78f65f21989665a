"""The weather offices that issue warnings."""
