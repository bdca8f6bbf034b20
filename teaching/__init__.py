"""The five papers and the lessons, each with its data beside its code."""
