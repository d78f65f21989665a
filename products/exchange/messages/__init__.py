"""Each issue, update and cancellation of a warning, as CAP, Atom and the national XML."""
