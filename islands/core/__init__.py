"""The search's view of a problem, and its data structures for tours."""
