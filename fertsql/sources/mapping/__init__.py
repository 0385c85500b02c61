"""Mappings: the rules that make our columns from a survey's own."""
