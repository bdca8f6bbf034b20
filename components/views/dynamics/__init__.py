"""The Dynamics view: one module a section."""
