"""Imported by the process from which jobs are forked, so that each starts warm."""

from service.readiness import warm_up

warm_up()
