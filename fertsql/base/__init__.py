"""Errors, messages, files, names and months: what every other package uses."""
