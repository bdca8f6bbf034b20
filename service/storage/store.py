"""What a deployment's processes share: uploads, jobs and their results. On disk, or in Redis."""

import hashlib
import pickle
import sqlite3
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import diskcache
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from models.errors import InputError, UnavailableError
from service.logs import log
from service.settings import Settings

PACKAGES = ("solvers", "models", "casedata", "analysis", "teaching", "service", "components")
DISK_LIMIT = 2**31  # bytes; past it, the oldest entries go
REDIS_PATIENCE = 1.0  # seconds
REDIS_PAUSE = 3.0  # seconds after a failure, in which Redis is not asked again


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


@cache
def code_version() -> str:
    """Part of every key of a result, so that none outlives the code that made it."""
    root, version = Path(__file__).parents[2], hashlib.sha256()
    for folder in PACKAGES:
        for path in sorted((root / folder).rglob("*")):
            if path.suffix in (".py", ".toml"):
                version.update(path.read_bytes())
    return version.hexdigest()[:16]


class ImpatientRedis(redis.Redis):
    """While Redis is away it fails at once, so that no slider waits for a timeout."""

    _paused_until = 0.0

    def execute_command(self, *args: Any, **options: Any) -> Any:
        if time.monotonic() < self._paused_until:
            raise redis.ConnectionError("Redis has just failed")
        try:
            return super().execute_command(*args, **options)
        except (redis.ConnectionError, redis.TimeoutError) as error:
            log.warning("Redis cannot be reached: %s", error)
            self._paused_until = time.monotonic() + REDIS_PAUSE
            raise


@cache
def redis_client(url: str) -> redis.Redis:
    patience = {"socket_timeout": REDIS_PATIENCE, "socket_connect_timeout": REDIS_PATIENCE}
    return ImpatientRedis.from_url(url, retry=Retry(NoBackoff(), 0), **patience)


@cache
def disk_cache(folder: Path) -> diskcache.Cache:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return diskcache.Cache(str(folder), size_limit=DISK_LIMIT, timeout=5)
    except (OSError, sqlite3.Error) as error:
        raise InputError(
            f"{folder} cannot be written ({error}); set FRACEPI_STATE_DIR to a folder that can.",
            "FRACEPI_STATE_DIR",
        ) from None


class _RedisEntries:
    """Redis with the methods of a diskcache."""

    def __init__(self, client: redis.Redis) -> None:
        self.client = client

    def get(self, key: str) -> Any:
        data: Any = self.client.get(key)
        return None if data is None else pickle.loads(data)

    def set(self, key: str, value: Any, seconds: int) -> None:
        self.client.set(key, pickle.dumps(value), ex=seconds)

    def add(self, key: str, value: Any, seconds: int) -> bool:
        return bool(self.client.set(key, pickle.dumps(value), ex=seconds, nx=True))

    def touch(self, key: str, seconds: int) -> None:
        self.client.expire(key, seconds)

    def delete(self, key: str) -> None:
        self.client.delete(key)


class Store:
    """Entries expire. Every method raises UnavailableError while the backend is away."""

    def __init__(self, settings: Settings) -> None:
        url = settings.redis_url
        self._entries = (
            _RedisEntries(redis_client(url)) if url else disk_cache(settings.state_folder)
        )

    def _call(self, method: Callable[..., Any], key: str, *arguments: Any) -> Any:
        try:
            return method(f"fracepi:{key}", *arguments)
        except (redis.RedisError, diskcache.Timeout, sqlite3.Error, OSError) as error:
            raise UnavailableError(
                "The server's storage is full or cannot be reached, so uploads and long jobs "
                "have to wait. The sliders still work."
            ) from error

    def get(self, key: str) -> Any:
        return self._call(self._entries.get, key)

    def set(self, key: str, value: Any, seconds: int) -> None:
        self._call(self._entries.set, key, value, seconds)

    def add(self, key: str, value: Any, seconds: int) -> bool:
        """Sets the key only if it is free, and says whether it was."""
        return bool(self._call(self._entries.add, key, value, seconds))

    def touch(self, key: str, seconds: int) -> None:
        self._call(self._entries.touch, key, seconds)

    def delete(self, key: str) -> None:
        self._call(self._entries.delete, key)
