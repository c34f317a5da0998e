"""One island: population, rank selection and replacement."""
