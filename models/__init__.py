"""Model declarations, rate formulas, scenarios and their link format."""
