"""The Plan view: the best interventions for a goal, and what they buy."""
