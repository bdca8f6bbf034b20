"""The Learn view: the five papers, their figures, claims, theorems and methods."""
