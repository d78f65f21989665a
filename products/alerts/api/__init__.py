"""Warnings in the REST API."""
