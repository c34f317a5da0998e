"""Building and improving one route under precedences and time windows."""
