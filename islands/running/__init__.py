"""One run from its start to its result, and the folder that keeps it."""
