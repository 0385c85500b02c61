"""The databases that run statements: DuckDB, PostgreSQL and Spark."""
