"""Proofs of how short a tour can be: lower bounds after Held and Karp, and exact answers."""
