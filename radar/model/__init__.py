"""The records that the stages hand to each other, and the geometry that they share."""
