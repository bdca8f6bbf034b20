"""The frame around the views, the callbacks, and the edits that they apply."""
