"""Paths that several layers of the server treat apart."""

CALLBACK = "/_dash-update-component"
HEALTH_CHECK = "/healthz"
