"""Storm cell identification, after the WSR-88D algorithm SCIT (Johnson et al. 1998)."""
