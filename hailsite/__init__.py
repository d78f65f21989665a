"""The `hailsite` command, the Django project and the self-contained local stack."""
