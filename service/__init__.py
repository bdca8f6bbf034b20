"""The cache, the HTTP routes and the command line."""
