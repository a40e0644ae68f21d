"""Finite systems, whose claims ACL2 can prove by working out the whole graph."""
