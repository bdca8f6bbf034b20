"""Steady states of a network of flows: where f(0, y) = 0 with y ≥ 0."""
