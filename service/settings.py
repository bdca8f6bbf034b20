"""A deployment's settings, read from the environment."""

import os
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from analysis.progress import CORES
from models.errors import InputError
from models.scenario.link import read_count


@dataclass(frozen=True)
class Settings:
    port: int
    workers: int
    prefix: str  # empty, or a path with a slash before it and none after
    password: str = field(repr=False)
    redis_url: str = field(repr=False)
    jobs: int  # that may run at once
    queue: int  # jobs that may wait
    job_seconds: int
    upload_seconds: int
    state_folder: Path
    lesson_folder: Path | None
    frame_ancestors: str


def _matching(environment: Mapping[str, str], name: str, pattern: str, example: str) -> str:
    text = environment.get(name, "").strip()
    if text and not re.fullmatch(pattern, text):
        raise InputError(f"{name} must look like {example}.", name)
    return text


def _usual_state_folder() -> Path:
    """Never a fixed name in the shared temporary folder, where another user could plant entries."""
    if os.access(Path.home(), os.W_OK):
        return Path.home() / ".cache" / "fracepi" / "state"
    return Path(tempfile.mkdtemp(prefix="fracepi-"))


def read_settings(environment: Mapping[str, str]) -> Settings:
    """An empty variable counts as unset, which is how Compose passes on an absent one."""

    def count(name: str, usual: int, low: int, high: int) -> int:
        return read_count(environment.get(name) or str(usual), name, low, high)

    prefix = _matching(environment, "FRACEPI_PREFIX", r"[\w./~-]+", "/fracepi").strip("/")
    lessons, state = (environment.get(f"FRACEPI_{name}_DIR") for name in ("LESSON", "STATE"))
    return Settings(
        port=count("PORT", 8050, 1, 65535),
        workers=count("FRACEPI_WORKERS", min(CORES, 8), 1, 64),
        prefix=prefix and f"/{prefix}",
        password=environment.get("FRACEPI_PASSWORD", ""),
        redis_url=_matching(environment, "REDIS_URL", r"rediss?://\S+", "redis://host:6379/0"),
        jobs=count("FRACEPI_JOBS", 2, 1, 64),
        queue=count("FRACEPI_QUEUE", 30, 0, 200),
        job_seconds=count("FRACEPI_JOB_SECONDS", 180, 1, 86_400),
        upload_seconds=count("FRACEPI_UPLOAD_SECONDS", 4 * 3600, 1, 30 * 86_400),
        state_folder=Path(state) if state else _usual_state_folder(),
        lesson_folder=Path(lessons) if lessons else None,
        frame_ancestors=_matching(
            environment, "FRACEPI_FRAME_ANCESTORS", r"[\w:/.*' -]+", "https://course.example.org"
        ),
    )


@cache
def current_settings() -> Settings:
    return read_settings(os.environ)
