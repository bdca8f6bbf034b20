"""Our own Dash components, and short ways to build common ones."""
