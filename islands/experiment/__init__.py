"""Experiments that compare many runs: variants, sweeps and their statistics."""
