"""Health, status, metrics and retention."""
