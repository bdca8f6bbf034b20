"""A model with its numbers and changes, and the link that spells it."""
