"""Rewrites a model file for groups, and back again. `groups.py` splits a file that is ready."""
