"""Users' data files. Each is kept under a secret of the browser that sent it, and expires."""

import re
import secrets
from typing import NamedTuple

from models.errors import InputError
from service.storage.store import Store, digest


class Upload(NamedTuple):
    name: str
    size: int
    key: str  # of its bytes in the store


def read_secret(text: object, name: str) -> str:
    if not isinstance(text, str) or not re.fullmatch("[0-9a-f]{32}", text):
        raise InputError(f"The {name} is not valid; reload the page.", name)
    return text


def save_upload(store: Store, browser: str, name: str, data: bytes, seconds: int) -> str:
    """Returns the name by which this browser, and no other, can ask for it."""
    handle = secrets.token_hex(6)
    key = digest(f"{browser} {handle}")
    store.set(f"bytes:{key}", data, seconds)
    store.set(f"upload:{key}", Upload(name[:80], len(data), f"bytes:{key}"), seconds)
    return handle


def _gone() -> InputError:
    return InputError(
        "This link's data file is not here: an upload is visible only to the browser that sent "
        "it, and expires. Upload the file again; the settings are kept.",
        "fit.data",
    )


def find_upload(store: Store | None, browser: str, handle: str) -> Upload:
    upload: Upload | None = store.get(f"upload:{digest(f'{browser} {handle}')}") if store else None
    if upload is None:
        raise _gone()
    return upload


def bytes_of(store: Store | None, upload: Upload) -> bytes:
    data: bytes | None = store.get(upload.key) if store else None
    if data is None:
        raise _gone()
    return data
