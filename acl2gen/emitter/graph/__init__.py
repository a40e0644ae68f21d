"""The books that prove a finite system's claims from its graph, with the library's `def-graph`."""
