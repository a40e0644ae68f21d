"""The values of symbolic execution, its state, and the IR that it builds."""
