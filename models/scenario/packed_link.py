"""A whole query in one short key, so that its QR code is coarse enough to scan from afar."""

import base64
import zlib
from collections.abc import Iterable
from pathlib import Path

from models.declaration.packing import inflate

PACKED = "link.z"
LARGEST_UNPACKED = 1_000_000  # bytes
# What links often say. It is part of the link format, and must never change.
_DICTIONARY = (Path(__file__).parent / "packing_dictionary.txt").read_bytes()
_ESCAPES = str.maketrans({sign: f"%{ord(sign):02X}" for sign in "%&+"})


def pack_pairs(pairs: Iterable[tuple[str, str]]) -> str:
    query = "&".join(f"{key}={value.translate(_ESCAPES)}" for key, value in pairs)
    deflater = zlib.compressobj(9, zdict=_DICTIONARY)
    data = deflater.compress(query.encode()) + deflater.flush()
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def unpack_query(packed: str) -> str:
    return inflate(packed, PACKED, "the link", LARGEST_UNPACKED, _DICTIONARY)
