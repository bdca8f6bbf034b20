"""The Fit view: from a file to a verdict on memory."""
