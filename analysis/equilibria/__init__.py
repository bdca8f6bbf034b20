"""R0, the equilibria and their stability, and how they move with a parameter."""
