"""A case as one file, which another installation can import."""
