"""Slow work yields the cores to the sliders."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from analysis.cores import use_all_cores

NICENESS = 19


def yield_to_sliders() -> None:
    """Lowers the priority: on Linux of this thread and those it starts, else of the process."""
    use_all_cores()
    with suppress(AttributeError, OSError):
        os.setpriority(os.PRIO_PROCESS, 0, NICENESS)


def yielding_thread() -> ThreadPoolExecutor:
    """One of low priority, on a system that has priorities for threads."""
    return ThreadPoolExecutor(1, initializer=yield_to_sliders if sys.platform == "linux" else None)
