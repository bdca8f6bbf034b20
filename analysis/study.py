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

LASTING_BYTES, PASSING_BYTES = 24 * 2**20, 12 * 2**20  # the latter holds the last moves of 80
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

    def __init__(
        self, lasting_bytes: int = LASTING_BYTES, passing_bytes: int = PASSING_BYTES
    ) -> None:
        self._lock = threading.Lock()
        # Apart, or a class's moves would push out its baselines and pins.
        self._lasting, self._passing = (
            LRUCache[Scenario, Study](size, lambda study: study.size)
            for size in (lasting_bytes, passing_bytes)
        )

    def get(self, scenario: Scenario) -> Study | None:
        """One that is asked for again is lasting from then on."""
        with self._lock:
            if study := self._lasting.get(scenario):
                return study
            study = self._passing.pop(scenario, None)
        if study:
            self.keep(study, is_passing=False)
        return study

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
        self._kept_sizes: dict[Study, int] = {}  # of those that came from `recent`

    def of(self, scenario: Scenario) -> Study:
        study = self._studies.get(scenario)
        if study is None:
            known = self._recent.get(scenario) if self._recent else None
            study = self._studies[scenario] = known or Study(scenario)
            if known:
                self._kept_sizes[known] = known.size
        return study

    def hand_on(self, passing: Scenario) -> None:
        """To later requests, now that their sizes are known. Only the next move needs `passing`."""
        for scenario, study in self._studies.items():
            kept_size = self._kept_sizes.get(study)
            if self._recent and kept_size != study.size:
                self._recent.keep(study, is_passing=kept_size is None and scenario == passing)
