"""A transfer by electric propulsion."""
