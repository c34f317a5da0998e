"""One population that every node holds a copy of, and whose tours breed side by side."""
