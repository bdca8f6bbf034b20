"""How many cores this process may keep busy, and which."""

import math
import os
from contextlib import suppress
from pathlib import Path

_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))  # cgroup 2 and 1
_ALL_CORES = "_FRACEPI_ALL_CORES"  # in the environment, which the jobs' processes inherit


def allowed_cores() -> set[int]:
    """Their numbers, on a system that tells them."""
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()


def keep_to_core(core: int) -> None:
    """For this thread, and the threads and processes that it starts, until `use_all_cores`."""
    os.environ[_ALL_CORES] = " ".join(map(str, allowed_cores()))
    with suppress(OSError):
        os.sched_setaffinity(0, {core})


def use_all_cores() -> None:
    if listed := os.environ.get(_ALL_CORES):
        with suppress(OSError):
            os.sched_setaffinity(0, map(int, listed.split()))


def usable_cores(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """A container sees all of its host's cores, but may have a quota of fewer."""
    cores = len(allowed_cores()) or os.cpu_count()
    for names in _QUOTA_FILES:
        with suppress(OSError, ValueError):  # no quota is written as "max" or as -1
            quota, period = map(int, " ".join((cgroup / n).read_text() for n in names).split())
            if quota > 0:
                return min(cores or 1, math.ceil(quota / period))
    return cores or 1
