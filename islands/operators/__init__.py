"""The parts of an island beside its crossover."""
