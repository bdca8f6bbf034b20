"""What a view is given: the link as it was read, and the means to compute with."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from analysis.simulation import Simulation
from analysis.study import Studies, Study
from models.numbers import read_number
from models.scenario.link import read_scenario
from models.scenario.pins import Pin
from models.scenario.scenario import Scenario
from service.jobs.tasks import Tasks

BASELINE = "page.baseline"


@dataclass(frozen=True)
class Page:
    scenario: Scenario
    settings: Mapping[str, str]  # every declared key, checked, with the defaults filled in
    pins: tuple[Pin, ...] = ()
    # These two belong to the request.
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

    @property
    def study(self) -> Study:
        return self.studies.of(self.scenario)

    @property
    def simulation(self) -> Simulation:
        """May raise SolveError, which the frame shows above the last good view."""
        return self.study.simulation

    @property
    def baseline(self) -> Scenario:
        """What the scenario is compared with: the chosen one, or the model's defaults."""
        if self[BASELINE]:
            chosen = read_scenario(self[BASELINE])
            if chosen.model.source == self.scenario.model.source:
                return chosen
        return Scenario.default(self.scenario.model)
