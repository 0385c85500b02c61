"""Sterilization, and the births that it averts."""
