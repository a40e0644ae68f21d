"""Compiles the moves, claims and measures of a class into a system."""
