"""Random outbreaks of a scenario, in which each flow moves one person at a time."""
