"""The daily check of the chance of hail, against each radar's own later swath."""
