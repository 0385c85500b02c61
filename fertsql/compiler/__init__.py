"""Assemble the steps in `sql/` into one statement, and write it in a dialect."""
