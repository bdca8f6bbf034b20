"""The five source papers: their citations, figures, claims and theorems."""
