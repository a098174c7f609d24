"""Exhaustive search over the pure equilibria of a small graph, with node sets as bit masks."""
