"""A solve on a fixed mesh, whose exact gradient costs about as much as the solve itself."""
