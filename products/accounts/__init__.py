"""Users, roles, tokens, and the record of who did what."""
