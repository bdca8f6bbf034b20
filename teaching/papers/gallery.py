"""The papers' figures, declared in `figures`, and the effects that the papers describe."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from analysis.equilibria.points import find_equilibria
from analysis.equilibria.reproduction import threshold
from analysis.simulation import simulate
from models.scenario.link import read_scenario
from models.scenario.scenario import Scenario
from teaching.papers.citations import PAPERS


class Effect(NamedTuple):
    """The paper's statement that a measure rises or falls as the varied setting rises.

    The measure `shape` is about each curve in time instead, which rises, falls or peaks.
    """

    series: str
    measure: str  # peak, end, day 50, gap (to the equilibrium at the end), r0 or shape
    trend: str


@dataclass(frozen=True, eq=False)
class Figure:
    number: int
    title: str
    see: str
    sources: str  # which values are printed, inferred or ours
    query: str
    kind: str = "curves"  # or phase, bifurcation, sweep, diagram
    show: Sequence[str] = ()
    vary: str = ""
    values: Sequence[float] = ()  # of `vary`; for a sweep or bifurcation, its two ends
    starts: Sequence[Sequence[float]] = ()  # of the groups in `show`
    panels: Sequence[str] = ("",)  # what each panel adds to the query
    effects: Sequence[Effect] = ()

    def scenario(self, panel: str = "") -> Scenario:
        return read_scenario(f"{self.query}&{panel}")

    def members(self, panel: str) -> list[Scenario]:
        """One scenario for each curve of a panel."""
        keys = [f"init.{name}" for name in self.show]
        numbers = [dict(zip(keys, start, strict=True)) for start in self.starts]
        numbers += [{self.vary: value} for value in self.values]
        return [self.scenario(panel).with_numbers(one) for one in numbers]


def _figure(table: dict[str, Any]) -> Figure:
    return Figure(**table | {"effects": [Effect(**one) for one in table.get("effects", [])]})


def _load(paper: str) -> list[Figure]:
    text = (Path(__file__).parent / "figures" / f"{paper}.toml").read_text(encoding="utf-8")
    return [_figure(table) for table in tomllib.loads(text)["figures"]]


FIGURES = {paper: _load(paper) for paper in PAPERS}


def _measure(scenario: Scenario, effect: Effect) -> float:
    if effect.measure == "r0":
        return threshold(scenario).r0 or 0.0
    solution, column = simulate(scenario).solution, scenario.model.names.index(effect.series)
    if effect.measure == "peak":
        return solution.peak([column])[1]
    day = 50.0 if effect.measure == "day 50" else scenario.days
    value = float(solution.at(np.array([day]))[0, column])
    if effect.measure == "gap":
        return abs(value - float(find_equilibria(scenario).points[-1].state[column]))
    return value


def _shape(scenario: Scenario, name: str) -> str:
    values = simulate(scenario).series(name)
    if values.argmax() == 0:
        return "falls"
    return "rises" if values[-1] > 0.9 * values.max() else "peaks"


def occurs(figure: Figure, effect: Effect) -> bool:
    """Whether the model shows the effect in every panel that the default solver draws."""
    families = [figure.members(p) for p in figure.panels if figure.scenario(p).method == "auto"]
    if effect.measure == "shape":
        return all(_shape(s, effect.series) == effect.trend for one in families for s in one)
    steps = np.diff([[_measure(scenario, effect) for scenario in one] for one in families])
    return bool(np.all(steps > 0 if effect.trend == "rises" else steps < 0))
