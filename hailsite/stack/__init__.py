"""The self-contained stack: private PostGIS and Redis, and the supervisor of every process."""
