"""Compilation with numba, and a disk cache that notices edits to imported files."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from inspect import signature
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.caching import FunctionCache, UserProvidedCacheLocator

from solvers.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
# A private option of numba's. An inner loop need not count references to its arrays.
_WITHOUT_REFERENCE_COUNTS = {"_nrt": False}


def cache_root() -> Path:
    """Where compiled code is kept: NUMBA_CACHE_DIR, else beside the source, else the home."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    if os.access(_FOLDER, os.W_OK):
        return _FOLDER / "__pycache__" / "numba"
    return Path.home() / ".cache" / "fracepi"


@cache
def _folder_name(module: str) -> str:
    return f"{module}-{fingerprint(module, _FOLDER.parent)[:12]}"


def cache_folder(module: str) -> Path:
    """numba checks only a function's own file, so the folder is named after its imports too."""
    return cache_root() / _folder_name(module)


class Locator(UserProvidedCacheLocator):
    """numba's own refuses a cache that it cannot write, such as one built into an image."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""  # the folder is named after the code, wherever that is installed

    def ensure_cache_path(self) -> None:
        with suppress(OSError):
            Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)


class ForgivingCache(FunctionCache):
    """What cannot be read is compiled again, and what cannot be saved stays in memory."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


class _Compilations(event.Listener):
    """Counts those under way, in any thread. Loading from the cache is one too."""

    count = 0

    def on_start(self, _event: event.Event) -> None:
        self.count += 1

    def on_end(self, _event: event.Event) -> None:
        self.count -= 1


_compilations = _Compilations()
event.register("numba:compiler_lock", _compilations)


def is_compiling() -> bool:
    return _compilations.count > 0


def _compile(function: Function, **options: Any) -> Function:
    settings: Any = numba.config
    before = settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES
    settings.CACHE_DIR = str(cache_folder(function.__module__))
    settings.CACHE_LOCATOR_CLASSES = f"{__name__}.{Locator.__name__}"
    try:
        jitted: Any = numba.njit(error_model="numpy", **options)(function)
        jitted._cache = ForgivingCache(function)
    finally:
        settings.CACHE_DIR, settings.CACHE_LOCATOR_CLASSES = before
    return jitted


def compiled(function: Function) -> Function:
    """Compile a function of this package. In it, x/0 gives inf."""
    return _compile(function, fastmath=False)


def compiled_long(function: Function) -> Function:
    """As `compiled`, for one that Python calls and that may take long: it releases the GIL.

    A brief one keeps it, since handing it over and waiting for it again costs more than the call.
    Its last parameter is the flag `stop`, and Python calls it through `run_stoppable`.
    """
    if list(signature(function).parameters)[-1:] != ["stop"]:
        raise TypeError(f"{function.__name__} may take long, so it needs a last parameter, stop.")
    return _compile(function, fastmath=False, nogil=True)


def compiled_leaf(function: Function) -> Function:
    """As `compiled`, for an inner loop that allocates nothing: it skips reference counting."""
    return _compile(function, fastmath={"contract"}, forceinline=True, **_WITHOUT_REFERENCE_COUNTS)


def compiled_inner(function: Function) -> Function:
    """As `compiled`, for one that allocates nothing and is called often, but is not inlined."""
    return _compile(function, fastmath=False, **_WITHOUT_REFERENCE_COUNTS)


def compiled_sums(function: Function) -> Function:
    """As `compiled_leaf`, and sums may be reordered so that they vectorise."""
    return _compile(function, fastmath={"reassoc", "contract"}, **_WITHOUT_REFERENCE_COUNTS)
