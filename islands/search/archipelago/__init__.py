"""The island model: topologies, migration and the shared edge table."""
