"""What a view is given: the link as it was read, and the means to compute with."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from analysis.simulation import Simulation
from analysis.study import Studies, Study
from models.numbers import read_number
from models.scenario.link import read_scenario
from models.scenario.pins import Pin
from models.scenario.scenario import Scenario
from service.jobs.tasks import Tasks

BASELINE = "page.baseline"
SLIDERS = "page.sliders"  # those that a projector or an embedded page shows; empty for all
ZOOM = "page.zoom"
LOOKS = (ZOOM, "page.hidden")  # of the charts; only assets/looks.js reads them


@dataclass(frozen=True)
class Page:
    scenario: Scenario
    settings: Mapping[str, str]  # every declared key, checked, with the defaults filled in
    pins: tuple[Pin, ...] = ()
    # The rest belong to the request.
    before: Scenario | None = field(default=None, compare=False)  # the last move
    is_quiz: bool = field(default=False, compare=False)  # remarks would give an answer away
    studies: Studies = field(default_factory=Studies, compare=False)
    tasks: Tasks = field(default_factory=Tasks, compare=False)

    def __getitem__(self, key: str) -> str:
        return self.settings[key]

    def is_on(self, key: str) -> bool:
        return self.settings[key] == "1"

    def number(self, key: str) -> float | None:
        return read_number(self[key], key) if self[key].strip() else None

    def count(self, key: str) -> int:
        return int(read_number(self[key], key))

    @cached_property
    def study(self) -> Study:
        return self.studies.of(self.scenario)

    @property
    def simulation(self) -> Simulation:
        """May raise SolveError, which the frame shows above the last good view."""
        return self.study.simulation

    @cached_property
    def baseline(self) -> Scenario:
        """What the scenario is compared with: the chosen one, or the model's defaults."""
        if self[BASELINE]:
            chosen = read_scenario(self[BASELINE])
            if chosen.model.source == self.scenario.model.source:
                return chosen
        return Scenario.default(self.scenario.model)

    @cached_property
    def usual(self) -> Study:
        """Of the baseline."""
        return self.over_the_horizon(self.baseline)

    def over_the_horizon(self, other: Scenario) -> Study:
        """Another scenario, run for as long as this one."""
        days = self.scenario.days
        same = other.days == days
        return self.studies.of(other if same else replace(other, days=days, step=None))
