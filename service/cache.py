"""Results, cached with flask-caching under their canonical query.

The cache lives in the process, so no entry outlives the code that made it.
"""

import hashlib
from collections.abc import Callable
from typing import TypeVar

from flask import Flask
from flask_caching import Cache

Result = TypeVar("Result")

ENTRIES = 400
LIFETIME_SECONDS = 3600


def create_cache(server: Flask) -> Cache:
    config = {"CACHE_THRESHOLD": ENTRIES, "CACHE_DEFAULT_TIMEOUT": LIFETIME_SECONDS}
    return Cache(server, config={"CACHE_TYPE": "SimpleCache"} | config)


def remembered(cache: Cache, key: str, compute: Callable[[], Result]) -> Result:
    digest = hashlib.sha256(key.encode()).hexdigest()
    result: Result | None = cache.get(digest)
    if result is None:
        result = compute()
        cache.set(digest, result)
    return result
