"""Sending: the `dispatcher`, the record of `attempts` and the `wire`, which webhooks share, and notices' messages."""
