"""Slow work yields the cores to the sliders."""

import os
from contextlib import suppress

NICENESS = 19


def yield_to_sliders() -> None:
    """Lowers the priority: on Linux of this thread and those it starts, else of the process."""
    with suppress(AttributeError, OSError):
        os.setpriority(os.PRIO_PROCESS, 0, NICENESS)
