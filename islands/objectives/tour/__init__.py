"""The length of a tour."""
