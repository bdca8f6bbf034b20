"""The page: each view is a pure function from a link to a tree of elements."""
