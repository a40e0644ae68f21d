"""Chooses the states on which the books are compared with CPython.

Nothing here is trusted. A sample is only a state and some choices: CPython says what must come of
it, and ACL2 checks that.
"""
