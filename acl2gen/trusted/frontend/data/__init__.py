"""Scalars and tasks: how they convert and compare, and how fields hold them."""
