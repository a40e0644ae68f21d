"""Loops and coroutines."""
