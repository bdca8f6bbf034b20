"""Users' small text files: how their bytes become text."""

import base64
from pathlib import Path

from models.errors import InputError


def from_base64(text: str) -> bytes:
    """A file as the page sends it. What is damaged reads as empty."""
    try:
        return base64.b64decode(text)
    except ValueError:
        return b""


def decode(data: bytes, kind: str, limit: int) -> str:
    """UTF-8, or UTF-16 with its byte-order mark, with any line ends."""
    if len(data) > limit:
        raise InputError(f"A {kind} may have at most {limit:,} bytes.")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        raise InputError(f"The {kind} is not UTF-8 text; save it with that encoding.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text_file(path: Path, kind: str, limit: int) -> str:
    try:
        with path.open("rb") as file:
            return decode(file.read(limit + 1), kind, limit)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
