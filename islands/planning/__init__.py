"""Turns a problem, a configuration and a budget into the `Plan` that a run follows."""
