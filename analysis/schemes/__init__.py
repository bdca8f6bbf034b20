"""The papers' fixed-step schemes on a scenario."""
