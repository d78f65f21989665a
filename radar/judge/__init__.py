"""From a cell's measurements and history to verdicts and a level."""
