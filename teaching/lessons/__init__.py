"""Lessons: their file format, and the checking of their tasks."""
