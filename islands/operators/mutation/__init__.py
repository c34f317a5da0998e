"""Mutations, which make a small random change to a child."""
