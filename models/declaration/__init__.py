"""A model, how its file is read and edited, and what follows from its flows."""
