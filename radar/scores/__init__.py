"""Scoring verdicts and warnings against ground reports, and the chance of hail against the radar's own swath.

Times in arrays are seconds since 1970, UTC.

SciPy is imported where it is used: it takes half a second, and every process loads these modules.
"""
