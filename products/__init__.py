"""The Django apps, one a subject."""
