"""A model file packed into a link's `def`: UTF-8, zlib, then URL-safe base64 without padding."""

import base64
import zlib
from functools import lru_cache

from models.errors import InputError

LARGEST_MODEL_FILE = 100_000  # bytes


@lru_cache(maxsize=64)
def pack(source: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(source.encode(), 9)).decode().rstrip("=")


def inflate(packed: str, key: str, content: str, most_bytes: int, dictionary: bytes = b"") -> str:
    """The text in a link's `key`. `content` names it for a message."""
    inflater = zlib.decompressobj(zdict=dictionary)
    try:
        data = inflater.decompress(base64.urlsafe_b64decode(packed + "=="), most_bytes + 1)
        if len(data) > most_bytes:
            raise InputError(f"{key} unpacks to more than {most_bytes:,} bytes.", key)
        if inflater.eof:
            return data.decode()
    except (ValueError, zlib.error):
        pass
    raise InputError(f"{key} is damaged or cut short, so {content} cannot be read.", key)


def unpack(packed: str) -> str:
    return inflate(packed, "def", "the link's model", LARGEST_MODEL_FILE)
