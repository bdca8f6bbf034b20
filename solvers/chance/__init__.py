"""Random runs of a network of flows: one event at a time, or in leaps where counts are large."""
