#!/usr/bin/env python
"""Django's own management commands."""

import sys

from django.core.management import execute_from_command_line

import hailsite.celery  # noqa: F401  (names the settings)

if __name__ == "__main__":
    execute_from_command_line(sys.argv)
