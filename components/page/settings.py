"""A view's link keys."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from components.page.state import Page
from models.declaration.model import Model
from models.numbers import read_number
from models.scenario.link import read_count, read_option


@dataclass(frozen=True)
class Setting:
    """A link key of a view. `check` raises InputError for text that it does not accept."""

    key: str
    default: str
    check: Callable[[str], object]
    # As `check`, for text that names parts of the model. Another model resets such a key.
    fits: Callable[[str, Model], object] | None = None
    travels: bool = False  # it is kept for another model too, if it fits
    # The new text after an edit of KEY.PART, from the page, the part and what was typed.
    edit: Callable[[Page, str, str], str] | None = None
    resets: tuple[str, ...] = ()  # keys that a change of this one puts back to their defaults
    # Whether this text names something that only the browser which sent it may see.
    is_private: Callable[[str], bool] | None = None


def one_of(key: str, options: Collection[str]) -> Setting:
    """The first option is the default."""
    return Setting(key, next(iter(options)), lambda text: read_option(text, key, options))


def switch(key: str) -> Setting:
    return one_of(key, ("0", "1"))


def counted(key: str, usual: int, low: int, high: int, name: str) -> Setting:
    return Setting(key, str(usual), lambda text: read_count(text, key, low, high, name))


def optional_number(key: str, name: str) -> Setting:
    return Setting(key, "", lambda text: text.strip() and read_number(text, key, name=name))
