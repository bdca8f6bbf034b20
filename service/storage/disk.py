"""The state folder, which outlives a full disk and its own deletion."""

import shutil
import sqlite3
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import diskcache

from service.logs import log

MOST_BYTES = 2**31  # past this or half of the disk, the oldest entries go

_writing = threading.local()
_opened: dict[Path, tuple[int, diskcache.Cache]] = {}  # with the inode of each one's database


class _NotingDisk(diskcache.Disk):
    def filename(self, *arguments: Any, **options: Any) -> tuple[str, str]:
        name, _writing.path = super().filename(*arguments, **options)
        return name, _writing.path


class _TidyCache(diskcache.Cache):
    """diskcache leaves the file of a failed write behind, where it would fill the disk for good."""

    def set(self, *arguments: Any, **options: Any) -> bool:
        _writing.path = None
        try:
            return bool(super().set(*arguments, **options))
        except (OSError, sqlite3.Error):
            if _writing.path:
                Path(_writing.path).unlink(missing_ok=True)
            self.expire()
            raise


def disk_cache(folder: Path) -> diskcache.Cache:
    """May raise OSError or sqlite3.Error."""
    database = folder / "cache.db"
    if folder in _opened:
        inode, entries = _opened[folder]
        with suppress(FileNotFoundError):
            if database.stat().st_ino == inode:
                return entries
        log.warning("The state folder was deleted, so its uploads and results are gone")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    limit = min(MOST_BYTES, shutil.disk_usage(folder).total // 2)
    entries = _TidyCache(str(folder), timeout=5, disk=_NotingDisk, size_limit=limit)
    _opened[folder] = database.stat().st_ino, entries
    return entries
