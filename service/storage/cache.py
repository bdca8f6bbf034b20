"""Answers, cached with flask-caching under their canonical query: in the process, or in Redis."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from flask import Flask
from flask_caching import Cache
from redis import RedisError

from service.settings import Settings
from service.storage.store import code_version, digest, redis_client

Result = TypeVar("Result")

ENTRIES = 100  # a full SimpleCache sorts all its entries at each write
LIFETIME_SECONDS = 600


def create_cache(server: Flask, settings: Settings) -> Cache:
    config: dict[str, Any] = {"CACHE_TYPE": "SimpleCache", "CACHE_THRESHOLD": ENTRIES}
    if settings.redis_url:
        config = {"CACHE_TYPE": "RedisCache", "CACHE_REDIS_HOST": redis_client(settings.redis_url)}
        config["CACHE_KEY_PREFIX"] = f"fracepi:cache:{code_version()}:"
    return Cache(server, config=config | {"CACHE_DEFAULT_TIMEOUT": LIFETIME_SECONDS})


def remembered(
    cache: Cache,
    key: str,
    compute: Callable[[], Result],
    keep: Callable[[Result], bool] = lambda result: True,
) -> Result:
    """`keep` says whether a result may be cached. Without Redis, everything is computed afresh."""
    result: Result | None = None
    with suppress(RedisError):
        result = cache.get(digest(key))
    if result is None:
        result = compute()
        if keep(result):
            with suppress(RedisError):
                cache.set(digest(key), result)
    return result
