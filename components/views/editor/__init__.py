"""The Model view, in which a user edits a model or brings one."""
