"""One tour: its structure, construction, local search and lower bounds."""
