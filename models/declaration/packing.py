"""A model file packed into a link's `def`: UTF-8, zlib, then URL-safe base64 without padding."""

import base64
import zlib
from functools import lru_cache

from models.errors import InputError

LARGEST_MODEL_FILE = 100_000  # bytes


@lru_cache(maxsize=64)
def pack(source: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(source.encode(), 9)).decode().rstrip("=")


def unpack(packed: str) -> str:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.urlsafe_b64decode(packed + "=="), LARGEST_MODEL_FILE + 1)
        if len(data) > LARGEST_MODEL_FILE:
            raise InputError(f"def unpacks to more than {LARGEST_MODEL_FILE:,} bytes.", "def")
        if inflater.eof:
            return data.decode()
    except (ValueError, zlib.error):
        pass
    raise InputError("def is damaged or cut short, so the link's model cannot be read.", "def")
