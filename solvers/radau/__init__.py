"""The default solver: Radau IIA on a sum of exponentials, with step control and events."""
