"""What a view is given, and how it declares itself."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from analysis.equilibria.outlook import Outlook, outlook_of
from analysis.simulation import Simulation, simulate
from components.widgets.ui import Node, el, segmented
from models.declaration.model import Model
from models.errors import SolveError
from models.numbers import read_number
from models.scenario.link import join_query, read_count, read_option, read_scenario, scenario_pairs
from models.scenario.pins import Pin, spell_pin
from models.scenario.scenario import Scenario
from service.jobs.tasks import Tasks

BASELINE = "page.baseline"
# Edits that never stand in a link.
PRESET = "page.preset"  # replaces the scenario and its baseline
FILE = "page.file"  # a scenario file in base64, which replaces everything

# The baseline and the overlaid orders are asked for again on every move of a slider.
simulate_once = lru_cache(maxsize=32)(simulate)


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
    edit: Callable[["Page", str, str], str] | None = None
    resets: tuple[str, ...] = ()  # keys that a change of this one puts back to their defaults


def one_of(key: str, options: Collection[str]) -> Setting:
    """The first option is the default."""
    return Setting(key, next(iter(options)), lambda text: read_option(text, key, options))


def switch(key: str) -> Setting:
    return one_of(key, ("0", "1"))


def counted(key: str, usual: int, low: int, high: int, name: str) -> Setting:
    return Setting(key, str(usual), lambda text: read_count(text, key, low, high, name))


def optional_number(key: str, name: str) -> Setting:
    return Setting(key, "", lambda text: text.strip() and read_number(text, key, name=name))


@dataclass(frozen=True)
class Page:
    scenario: Scenario
    settings: Mapping[str, str]  # every declared key, checked, with the defaults filled in
    pins: tuple[Pin, ...] = ()
    tasks: Tasks = field(default_factory=Tasks, compare=False)

    def __getitem__(self, key: str) -> str:
        return self.settings[key]

    def is_on(self, key: str) -> bool:
        return self.settings[key] == "1"

    def number(self, key: str) -> float | None:
        return read_number(self[key], key) if self[key].strip() else None

    def count(self, key: str) -> int:
        return int(read_number(self[key], key))

    @property
    def simulation(self) -> Simulation:
        """May raise SolveError, which the frame shows above the last good view."""
        return simulate_once(self.scenario)

    @cached_property
    def outlook(self) -> Outlook:
        try:
            return outlook_of(self.scenario, self.simulation)
        except SolveError:
            return outlook_of(self.scenario)

    @property
    def baseline(self) -> Scenario:
        """What the scenario is compared with: the chosen one, or the model's defaults."""
        if self[BASELINE]:
            chosen = read_scenario(self[BASELINE])
            if chosen.model.source == self.scenario.model.source:
                return chosen
        return Scenario.default(self.scenario.model)

    def query(self, declared: Mapping[str, Setting]) -> str:
        changed = [(k, text) for k, text in self.settings.items() if text != declared[k].default]
        pins = [("pin", spell_pin(pin)) for pin in self.pins]
        return join_query([*scenario_pairs(self.scenario), *changed, *pins])


@dataclass(frozen=True)
class View:
    key: str
    label: str
    settings: tuple[Setting, ...]
    render: Callable[[Page], Node]
    # Sliders and readouts would mislead beside something that shows other scenarios.
    follows_sliders: Callable[[Page], bool] = lambda page: True
    has_readouts: Callable[[Page], bool] = lambda page: True


def sectioned(
    key: str,
    label: str,
    sections: Mapping[str, tuple[str, Callable[[Page], Node]]],
    settings: tuple[Setting, ...],
    **traits: Callable[[Page], bool],
) -> View:
    """A view that shows one of several labelled sections, chosen by `KEY.section`."""
    chooser = f"{key}.section"
    labels = {name: section[0] for name, section in sections.items()}

    def render(page: Page) -> Node:
        chosen = page[chooser]
        body = el("div", "", sections[chosen][1](page), key=chosen)
        return el(
            "div", f"sections view-{key}", segmented(chooser, "Section", chosen, labels), body
        )

    return View(key, label, (one_of(chooser, sections), *settings), render, **traits)
