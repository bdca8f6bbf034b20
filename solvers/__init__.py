"""Fractional operators and their integrators, on plain arrays."""
