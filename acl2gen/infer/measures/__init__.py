"""Infers the measures of progress that the user left out."""
