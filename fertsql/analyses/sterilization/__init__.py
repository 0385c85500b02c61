"""Parity progression, sterilization and the births that it averts."""
