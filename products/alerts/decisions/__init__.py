"""What becomes of each warning, in plain functions with no database and no clock. `course.decide` is the way in."""
