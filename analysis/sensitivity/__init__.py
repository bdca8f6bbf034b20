"""How much each parameter matters: near its value, and over a range."""
