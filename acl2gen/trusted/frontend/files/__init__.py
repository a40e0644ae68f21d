"""Imports a model, and accounts for every system, step and claim in its source."""
