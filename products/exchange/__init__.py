"""Export: change feed, file formats, OGC API and webhooks."""
