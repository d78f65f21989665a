"""The change feed: triggers note each change, and `log.seal` puts the committed ones in their final order."""
