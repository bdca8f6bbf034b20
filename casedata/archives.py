"""Unpack gz, bz2, xz and zip files, never beyond the size limit."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from models.errors import InputError
from models.limits import LARGEST_UPLOAD

ZIP = b"PK\x03\x04"
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, RuntimeError, ValueError, OSError),
)

_STREAMS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json", ".jsonl", ".txt", ".dat")


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(
            "The archive or workbook is damaged or has a password; download or save it again.",
            "file",
        ) from error


def _within_limit(content: bytes) -> bytes:
    if len(content) > LARGEST_UPLOAD:
        raise InputError(
            f"The file unpacks to more than the limit of {LARGEST_UPLOAD // 2**20} MB; "
            "keep only the rows and columns that you need.",
            "file",
        )
    return content


def decompressed(data: bytes) -> bytes:
    """The data themselves, unless they are one compressed stream."""
    for signature, open_stream in _STREAMS.items():
        if data.startswith(signature):
            with _unpacking(), open_stream(io.BytesIO(data)) as stream:
                return _within_limit(stream.read(LARGEST_UPLOAD + 1))
    return data


def names_in_zip(data: bytes) -> list[str]:
    with _unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.namelist()


def tables_in_zip(data: bytes) -> tuple[str, ...]:
    """The members that may be tables, the likeliest kinds first."""
    paths = {name: PurePosixPath(name.lower()) for name in names_in_zip(data)}
    tables = [n for n, path in paths.items() if path.suffix in _TABLES and path.name[0] != "."]
    if not tables:
        raise InputError(
            "The archive or document holds no table; give the data as CSV, JSON, xlsx or ods.",
            "file",
        )
    return tuple(sorted(tables, key=lambda name: _TABLES.index(paths[name].suffix)))


def zip_member(data: bytes, name: str) -> bytes:
    with _unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open(name) as member:
        return _within_limit(member.read(LARGEST_UPLOAD + 1))
