"""The server's automatic drafts: when they are due, and loading and storing them."""
