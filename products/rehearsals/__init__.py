"""Plays a day's volumes as if they were live, through the server's own deciding and wording. It stores nothing."""
