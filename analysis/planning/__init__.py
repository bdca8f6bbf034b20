"""Interventions, and what would be enough."""
