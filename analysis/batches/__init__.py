"""Many variations of one scenario at once."""
