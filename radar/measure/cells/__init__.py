"""Storm cell identification, after the WSR-88D algorithm SCIT."""
