"""The driver, which takes one run from its start to its result: epoch loop, clock, stop rules and signals."""
