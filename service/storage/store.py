"""What a deployment's processes share: uploads, jobs and their results. On disk, or in Redis."""

import hashlib
import pickle
import sqlite3
import time
from functools import cache
from pathlib import Path
from typing import Any

import diskcache
import redis
from cachetools.func import ttl_cache
from redis.backoff import NoBackoff
from redis.retry import Retry

from models.errors import InputError, UnavailableError
from service.logs import log
from service.settings import Settings
from service.storage.disk import disk_cache

PACKAGES = ("solvers", "models", "casedata", "analysis", "teaching", "service", "components")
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


@ttl_cache(ttl=60)  # every slider move would repeat it
def _log_failure(reason: str) -> None:
    log.warning("The state folder cannot be used: %s", reason)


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
        url, self._folder = settings.redis_url, settings.state_folder
        self._redis = _RedisEntries(redis_client(url)) if url else None
        try:
            self._entries()
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"{self._folder} cannot be written ({error}); "
                "set FRACEPI_STATE_DIR to a folder that can.",
                "FRACEPI_STATE_DIR",
            ) from None

    def _entries(self) -> _RedisEntries | diskcache.Cache:
        return self._redis or disk_cache(self._folder)

    def _call(self, method: str, key: str, *arguments: Any) -> Any:
        try:
            return getattr(self._entries(), method)(f"fracepi:{key}", *arguments)
        except (redis.RedisError, diskcache.Timeout, sqlite3.Error, OSError) as error:
            if not self._redis:
                _log_failure(getattr(error, "strerror", None) or repr(error))
            raise UnavailableError(
                "The server's storage is full or cannot be reached, so uploads and long jobs "
                "have to wait. The sliders still work."
            ) from error

    def get(self, key: str) -> Any:
        return self._call("get", key)

    def set(self, key: str, value: Any, seconds: int) -> None:
        self._call("set", key, value, seconds)

    def add(self, key: str, value: Any, seconds: int) -> bool:
        """Sets the key only if it is free, and says whether it was."""
        return bool(self._call("add", key, value, seconds))

    def touch(self, key: str, seconds: int) -> None:
        self._call("touch", key, seconds)

    def delete(self, key: str) -> None:
        self._call("delete", key)
