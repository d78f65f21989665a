"""The parts of the observer's form."""
