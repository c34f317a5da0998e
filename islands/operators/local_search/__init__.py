"""Builds and improves a single tour from its edge costs."""
