"""The births that women wanted, and those that they want."""
