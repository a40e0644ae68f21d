"""Finds or obtains an ACL2, and gets it ready. The certifier probes whichever it is given."""
