"""A problem as the user sees it: ids, points or a matrix, and constraints."""
