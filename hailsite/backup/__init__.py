"""A whole installation as one zip: a manifest, the secret key, the database and the stored files."""
