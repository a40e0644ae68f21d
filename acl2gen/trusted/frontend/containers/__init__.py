"""Groups of tasks, ranges and collections."""
