"""What can be dragged on a chart. Each edits link keys. See assets/handles.js."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

from components.widgets.inputs import Edits


class Strength(TypedDict):
    """A slider that stands above its band."""

    name: str
    value: str
    words: str
    low: float
    high: float
    log: bool
    falls: bool  # the right-hand end is the low one


class Band(TypedDict):
    """A period, dragged whole or by an edge."""

    names: Sequence[str]  # of its first and its last day
    values: Sequence[str]  # numbers, or ISO dates on a date axis; an empty last is for good
    label: str
    strength: NotRequired[Strength]
    remove: NotRequired[Edits]


class Level(TypedDict):
    """A horizontal line."""

    name: str
    value: str
    label: str
    words: str
