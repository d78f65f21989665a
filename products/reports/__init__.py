"""What people saw on the ground: collected, checked against the radar, and reviewed."""
