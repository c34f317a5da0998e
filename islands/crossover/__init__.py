"""Two parents to a child."""
