"""Models written as equations: from a paper's text to the content of a model file, and back."""
