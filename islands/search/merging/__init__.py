"""Merging: the edges that good tours share are kept, and the small rest is solved again."""
