"""How a server process's threads are shared out. Callers of routes can never take them all."""

PAGES_AT_ONCE = 6
ROUTE_CALLERS = 24  # that may wait for an answer
SLOW_ROUTES_AT_ONCE = 3
THREADS = PAGES_AT_ONCE + ROUTE_CALLERS
