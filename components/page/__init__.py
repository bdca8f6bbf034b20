"""What a view is given, and how it declares its link keys and its edits."""
