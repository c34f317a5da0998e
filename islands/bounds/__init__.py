"""Proven lower bounds, after Held and Karp."""

from islands.bounds.proof import Bound, check_boundable, lower_bound

__all__ = ["Bound", "check_boundable", "lower_bound"]
