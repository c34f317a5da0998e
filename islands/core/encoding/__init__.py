"""A problem as the search sees it: renumbered cities, integer costs and candidate neighbours."""
