"""The Sensitivity view."""
