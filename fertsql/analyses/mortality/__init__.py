"""Mortality."""
