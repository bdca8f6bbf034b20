"""The Explore view: time courses, interventions and what would be enough."""
