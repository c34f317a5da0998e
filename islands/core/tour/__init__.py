"""The data structures that hold tours, changes to them, and counts of their edges."""
