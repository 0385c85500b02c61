"""Pregnancy history analysis (Bogue and Bogue)."""
