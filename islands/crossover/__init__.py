"""Crossover operators, which make a child from two parents."""
