"""Fertility rates and their totals."""
