"""The public functions: accept a graph, build a `Problem`, choose a solver."""
