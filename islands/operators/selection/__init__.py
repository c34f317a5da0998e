"""Selection, which draws a parent from an island's tours."""
