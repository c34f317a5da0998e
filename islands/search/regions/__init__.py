"""One tour of a very large map, improved region by region."""
