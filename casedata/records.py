"""Read JSON records as a grid, with a column for each key."""

import json
import re
from collections.abc import Iterator
from typing import Any

from casedata.grid import MOST_CELLS, Grid
from casedata.numbers import as_cell
from models.errors import InputError

Record = dict[str, Any]

_PREAMBLE = re.compile(rb"(?:\s*+(?:```|//|#).*+)*+\s*+")  # Comments, or the fence of pasted code.
_OPENING = re.compile(_PREAMBLE.pattern + rb'(\[\s*[{\[]|\{\s*")')
_GROUP = "group"  # The column that tells lists of the same kind apart, as those of countries.


def is_json(utf8: bytes) -> bool:
    return _OPENING.match(utf8) is not None


def read_records(utf8: bytes) -> Grid:
    """A record's "line" is its position, after a line of keys."""
    text = _PREAMBLE.sub(b"", utf8, count=1).rstrip().removesuffix(b"```").decode()
    try:
        lists = dict(_lists_in(_parse(text), ""))
        if not lists:
            raise InputError(
                'The JSON holds no list of records, such as [{"date": "2021-03-01", "cases": 5}].',
                "file",
            )
        keys = max(lists.values(), key=len)[0].keys()
        alike = {path: rows for path, rows in lists.items() if rows[0].keys() & keys}
        records = [
            ({_GROUP: path} if len(alike) > 1 else {}) | dict(_flattened(record, ""))
            for path, rows in alike.items()
            for record in rows
        ]
    except RecursionError:
        raise InputError("The JSON is nested too deeply to be a table.", "file") from None
    columns = list(dict.fromkeys(key for record in records for key in record))
    if len(columns) * len(records) > MOST_CELLS:
        raise InputError(f"The JSON has more than the limit of {MOST_CELLS:,} cells.", "file")
    rows = ([as_cell(record.get(key)) for key in columns] for record in records)
    return Grid(enumerate([list(map(as_cell, columns)), *rows], start=1))


def _parse(text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")
    except ValueError as error:
        raise InputError(f"The JSON is damaged: {error}.", "file") from error


def _lists_in(node: Any, path: str) -> Iterator[tuple[str, list[Record]]]:
    """Lists of records; rows below a row of names, and columns of one length, become such."""
    if isinstance(node, list) and node:
        if all(isinstance(entry, dict) for entry in node):
            yield path, node
        elif len(node) > 1 and all(isinstance(entry, list) for entry in node):
            keys = list(map(str, node[0]))
            yield path, [dict(zip(keys, row, strict=False)) for row in node[1:]]
    elif isinstance(node, dict):
        inner = [
            found
            for key, child in node.items()
            for found in _lists_in(child, f"{path} {key}".strip() if key != "data" else path)
        ]
        columns = {key: child for key, child in node.items() if isinstance(child, list) and child}
        if not inner and len(columns) > 1 and len(set(map(len, columns.values()))) == 1:
            rows = zip(*columns.values(), strict=True)
            yield path, [dict(zip(columns, row, strict=True)) for row in rows]
        yield from inner


def _flattened(record: Record, prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, value
