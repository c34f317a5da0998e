"""Lower bounds on the length of a tour, after Held and Karp, and exact solutions of small problems."""
