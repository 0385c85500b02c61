"""SQL as a way in: the DuckDB macros, and a session that has them beside a survey."""
