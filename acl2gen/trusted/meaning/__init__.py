"""A system and its claims as ACL2 terms.

Z3 checks and the books print these same terms, so nothing is stated twice.
"""
