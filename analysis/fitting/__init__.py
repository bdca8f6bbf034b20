"""Fits a scenario to case data, and tests whether memory helps."""
