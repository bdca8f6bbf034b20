"""Rate formulas: parsed, differentiated, tidied, and assembled into a program."""
