"""Sending notices, and the retries that webhooks share."""
