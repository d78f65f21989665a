"""The air and the ground around a radar: isotherm heights, soundings, model fields and terrain."""
