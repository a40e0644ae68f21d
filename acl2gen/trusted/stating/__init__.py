"""Prints the definitions and the final theorems, which the audit finds again in the books."""
