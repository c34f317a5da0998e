"""The ways to search, behind one protocol: islands, regions, groups and exact search."""
