"""Imported by the process from which jobs are forked, so that each starts warm."""

import signal

from service.jobs.priority import yield_to_sliders

yield_to_sliders()  # before the imports, which take seconds
signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it without a traceback

from service.readiness import warm_up  # noqa: E402

warm_up()
