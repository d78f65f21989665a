"""Results in the forms that leave the science: JSON records, the file of map fields, colours and pictures."""
