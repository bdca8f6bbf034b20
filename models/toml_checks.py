"""Reads TOML that people write by hand, with messages that name the place."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from models.errors import InputError
from models.limits import LARGEST_VALUE

_KINDS = {str: "text in quotes", float: "a number", bool: "true or false", dict: "a table"}
_BARE_KEY = re.compile(r"^([ \t]*(?:\[[a-z]+\.)?)(\w+)(?=[ \t]*[=\].])", re.MULTILINE)


def refusal(message: str) -> InputError:
    return InputError(message, "def")


def strict_toml(source: str) -> str:
    """Mends what TOML forbids: a bare key such as β, and a web page's no-break spaces."""
    source = source.removeprefix("\ufeff")
    with suppress(ValueError, RecursionError):
        tomllib.loads(source)
        return source
    source = source.replace("\u00a0", " ")
    return _BARE_KEY.sub(lambda m: m[0] if m[2].isascii() else f'{m[1]}"{m[2]}"', source)


def read_toml(source: str, kind: str = "model file") -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        return tomllib.loads(source)
    try:
        return tomllib.loads(strict_toml(source))
    except (ValueError, RecursionError) as error:
        raise refusal(f"The {kind} is not valid TOML: {str(error)[:200]}.") from None


def checked(table: Any, kinds: Mapping[str, type], place: str, *required: str) -> dict[str, Any]:
    """The table, if it has only known keys of the right kinds. Numbers become floats."""
    if not isinstance(table, dict):
        raise refusal(f"{place} must be a table with keys such as {next(iter(kinds))}.")
    result = {}
    for key, value in table.items():
        if key not in kinds:
            raise refusal(f"{place} has the unknown key “{key}”; it takes {', '.join(kinds)}.")
        if kinds[key] is float and type(value) in (int, float):
            if not 0 <= value <= LARGEST_VALUE:
                raise refusal(f"{place}: {key} must be a number from 0 to 1e15.")
            value = float(value)
        if not isinstance(value, kinds[key]):
            raise refusal(f"{place}: {key} must be {_KINDS.get(kinds[key], 'a list')}.")
        result[key] = value
    for key in required:
        if key not in result:
            raise refusal(f"{place} has no {key}.")
    return result
