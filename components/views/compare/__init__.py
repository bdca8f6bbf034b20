"""The Compare view: pinned scenarios side by side."""
