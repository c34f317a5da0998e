"""Many islands: driver, planner, migration, stopping, checkpoints and backends."""
