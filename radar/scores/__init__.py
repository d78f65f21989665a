"""Scoring verdicts and warnings against ground reports, on plain arrays. Times are seconds since 1970, UTC.

SciPy is imported where it is used: it takes half a second, and every process loads these modules.
"""
