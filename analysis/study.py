"""All that is known of one scenario, with each result computed at most once."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from cachetools import LRUCache

from analysis.equilibria.equilibrium import Equilibria
from analysis.equilibria.outlook import Outlook, outlook_of
from analysis.equilibria.points import find_equilibria
from analysis.equilibria.reproduction import Threshold, threshold
from analysis.planning.targets import Answer, what_is_enough
from analysis.simulation import Simulation, simulate
from models.declaration.caches import BYTES_A_CHARACTER
from models.declaration.model import CUSTOM
from models.errors import SolveError
from models.scenario.scenario import Scenario

Result = TypeVar("Result")

RECENT_BYTES = 32 * 2**20
SMALLEST_STUDY = 100_000  # bytes: its curves at the output times, its equilibria and its scenario


class Study:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        # Not cached_property, whose lock in Python 3.11 would let one slow solve hold up all.
        self._results: dict[Hashable, Any] = {}

    def _once(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        if key not in self._results:
            self._results[key] = compute()
        result: Result = self._results[key]
        return result

    def _attempt(self) -> Simulation | tuple[str, str]:
        try:
            return simulate(self.scenario)
        except SolveError as error:
            return error.message, error.field

    @property
    def simulation(self) -> Simulation:
        """Raises SolveError if nothing can be solved."""
        outcome = self._once("simulation", self._attempt)
        if isinstance(outcome, Simulation):
            return outcome
        raise SolveError(*outcome)

    @property
    def simulation_if_any(self) -> Simulation | None:
        outcome = self._once("simulation", self._attempt)
        return outcome if isinstance(outcome, Simulation) else None

    @property
    def threshold(self) -> Threshold:
        return self._once("threshold", lambda: threshold(self.scenario))

    @property
    def equilibria(self) -> Equilibria:
        """As the search found them. `outlook` has them after they were held against the run."""
        return self._once("equilibria", lambda: find_equilibria(self.scenario, self.threshold))

    @property
    def outlook(self) -> Outlook:
        def check() -> Outlook:
            run = self.simulation_if_any
            return outlook_of(self.scenario, self.threshold, self.equilibria, run)

        return self._once("outlook", check)

    def enough(self, key: str, target: str, limit: float = 1.0) -> Answer:
        question = key, target, limit
        return self._once(question, lambda: what_is_enough(self.scenario, *question))

    @property
    def size(self) -> int:
        """In bytes, roughly."""
        run = self._results.get("simulation")
        model = self.scenario.model
        own_model = BYTES_A_CHARACTER * len(model.source) if model.key == CUSTOM else 0
        return SMALLEST_STUDY + own_model + (run.size if isinstance(run, Simulation) else 0)


class RecentStudies:
    """What requests share. The baseline and the pins are asked for again on every slider move."""

    def __init__(self, most_bytes: int = RECENT_BYTES) -> None:
        self._lock = threading.Lock()
        # Apart, or a class's moves would push out its baselines and pins.
        self._lasting, self._passing = (
            LRUCache[Scenario, Study](size, lambda study: study.size)
            for size in (most_bytes, most_bytes // 4)
        )

    def get(self, scenario: Scenario) -> Study | None:
        with self._lock:
            return self._lasting.get(scenario) or self._passing.get(scenario)

    def keep(self, study: Study, is_passing: bool) -> None:
        studies = self._passing if is_passing else self._lasting
        with self._lock:
            studies.pop(study.scenario, None)
            if study.size <= studies.maxsize:
                studies[study.scenario] = study


class Studies:
    """Those of one request, which owns them."""

    def __init__(self, recent: RecentStudies | None = None) -> None:
        self._recent = recent
        self._studies: dict[Scenario, Study] = {}

    def of(self, scenario: Scenario) -> Study:
        study = self._studies.get(scenario)
        if study is None:
            known = self._recent.get(scenario) if self._recent else None
            study = self._studies[scenario] = known or Study(scenario)
        return study

    def hand_on(self, passing: Scenario) -> None:
        """To later requests, now that their sizes are known. Only the next move needs `passing`."""
        for scenario, study in self._studies.items():
            if self._recent:
                self._recent.keep(study, is_passing=scenario == passing)
