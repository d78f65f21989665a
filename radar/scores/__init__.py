"""Scoring verdicts and warnings against ground reports, on plain arrays. Times are seconds since 1970, UTC."""
