"""Answers, cached with flask-caching under their canonical query: in the process, or in Redis."""

import pickle
import threading
from collections.abc import Callable, Sized
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from cachetools import TTLCache
from flask import Flask
from flask_caching import Cache
from flask_caching.backends.base import BaseCache
from redis import RedisError

from service.settings import Settings
from service.storage.store import code_version, digest, redis_client

Result = TypeVar("Result")

MOST_BYTES = 16 * 2**20
LIFETIME_SECONDS = 600

_in_flight: dict[str, Future[Any]] = {}


@dataclass(frozen=True)
class Frozen(Generic[Result]):
    """An answer that nobody changes, so that a process can keep it without a pickle."""

    value: Result
    size: int  # in bytes

    def __len__(self) -> int:
        return self.size


class BoundedCache(BaseCache):
    """flask-caching's own counts its entries, whatever their size."""

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._entries: TTLCache[str, Sized] = TTLCache(MOST_BYTES, LIFETIME_SECONDS, getsizeof=len)

    def get(self, key: str) -> Any:
        with self._lock:
            kept = self._entries.get(key)
        return pickle.loads(kept) if isinstance(kept, bytes) else kept

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        kept = value if isinstance(value, Frozen) else pickle.dumps(value)
        if len(kept) > MOST_BYTES:
            return False
        with self._lock:
            self._entries[key] = kept
        return True


def create_cache(server: Flask, settings: Settings) -> Cache:
    config: dict[str, Any] = {"CACHE_TYPE": f"{__name__}.{BoundedCache.__name__}"}
    if settings.redis_url:
        config = {"CACHE_TYPE": "RedisCache", "CACHE_REDIS_HOST": redis_client(settings.redis_url)}
        config["CACHE_KEY_PREFIX"] = f"fracepi:cache:{code_version()}:"
    return Cache(server, config=config | {"CACHE_DEFAULT_TIMEOUT": LIFETIME_SECONDS})


def shared(key: str, compute: Callable[[], Result]) -> Result:
    """Threads that ask for one key at the same time get one computation's result, or its error."""
    mine = Future[Result]()
    first: Future[Result] = _in_flight.setdefault(key, mine)
    if first is mine:
        try:
            mine.set_result(compute())
        except BaseException as error:
            mine.set_exception(error)
        finally:
            del _in_flight[key]
    return first.result()


def remembered(
    cache: Cache,
    key: str,
    compute: Callable[[], Result],
    keep: Callable[[Result], bool] = lambda result: True,
) -> Result:
    """`keep` says whether a result may be cached. Without Redis, everything is computed afresh."""
    key = digest(key)
    result: Result | None = None
    with suppress(RedisError):
        result = cache.get(key)
    if result is None:
        result = compute()
        if keep(result):
            with suppress(RedisError):
                cache.set(key, result)
    return result
