"""One run from its start to its result: the driver, the epoch loop, the clock, stop rules and signals."""
