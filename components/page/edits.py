"""How the page treats each kind of edit. An edit sets link keys, or names an action like one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from models.errors import InputError

# Edits that never stand in a link.
PRESET = "page.preset"  # replaces the scenario and its baseline
FILE = "page.file"  # a scenario file in base64, which replaces everything


@dataclass(frozen=True)
class EditKind:
    """An edit has the traits of every kind whose pattern fits one of its keys."""

    pattern: str  # for a whole key; the page's scripts read it too, so it is kept simple
    replaces: bool = False  # refused text that is still in a box belongs to something else now
    milestone: bool = False  # it gets an entry in the history, so that Back undoes it
    has_no_box: bool = False  # beside which a refusal could stand, so that becomes a notice


FRAME_EDITS = (
    EditKind("view", milestone=True),
    EditKind(r"model|page\.(preset|file)", replaces=True, milestone=True),
    EditKind(r"page\.file", has_no_box=True),
    EditKind(r".*\.add", has_no_box=True),
    EditKind(r".*\.remove", replaces=True, has_no_box=True),
)


def has_no_box(keys: Iterable[str], kinds: Iterable[EditKind]) -> bool:
    patterns = [kind.pattern for kind in kinds if kind.has_no_box]
    return any(re.fullmatch(pattern, key) for key in keys for pattern in patterns)


def read_position(text: str, length: int) -> int:
    """Of an entry in a list. `LIST.VERB` takes one as its value, and `LIST.N.FIELD` has one."""
    if text not in map(str, range(length)):
        raise InputError("That entry is no longer in the list.")
    return int(text)
