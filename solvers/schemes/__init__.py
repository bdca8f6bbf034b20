"""The source papers' fixed-step schemes."""
