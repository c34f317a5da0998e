"""A distributed island-model optimiser for travelling-salesman and sequencing problems."""
