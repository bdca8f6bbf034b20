"""A row of a paper's table, and the measurements that the rows share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

import numpy as np

from analysis.equilibria.equilibrium import Equilibrium
from analysis.equilibria.points import find_equilibria
from analysis.equilibria.reproduction import threshold
from analysis.simulation import simulate
from models.scenario.link import read_scenario

CLOSE = 0.03


class Verdict(Enum):
    AGREES = "Agrees"
    CLOSE = "Close"
    DIFFERS = "Differs"
    QUALIFIED = "With a caveat"


@dataclass(frozen=True)
class Claim:
    subject: str
    printed: str
    computed: str
    verdict: Verdict
    finding: str
    links: Mapping[str, str]  # label to query


def spell(values: Iterable[float], digits: int = 6) -> str:
    return ", ".join(f"{value:.{digits}g}" for value in values)


def compare(
    subject: str, printed: str, values: Sequence[float], finding: str, links: Mapping[str, str]
) -> Claim:
    """`printed` lists the paper's numbers with its own digits, which set what counts as equal."""
    pairs = list(zip(map(Decimal, printed.split(", ")), values, strict=True))
    verdict = Verdict.DIFFERS
    if all(Decimal(value).quantize(number) == number for number, value in pairs):
        verdict = Verdict.AGREES
    elif all(abs(value - float(number)) <= CLOSE * float(number) for number, value in pairs):
        verdict = Verdict.CLOSE
    return Claim(subject, printed, spell(values), verdict, finding, links)


def agrees_if(holds: bool, otherwise: Verdict = Verdict.DIFFERS) -> Verdict:
    return Verdict.AGREES if holds else otherwise


def in_checklist(query: str, paper: str) -> str:
    return f"{query}&view=learn&learn.section=theorems&learn.paper={paper}"


def r0_of(query: str) -> float:
    r0 = threshold(read_scenario(query)).r0
    return np.nan if r0 is None else r0


def equilibria_of(query: str) -> tuple[Equilibrium, ...]:
    return find_equilibria(read_scenario(query)).points


def endemic_of(query: str) -> Equilibrium:
    return equilibria_of(query)[-1]


def value_on(query: str, compartment: str, day: float) -> float:
    scenario = read_scenario(query)
    state = simulate(scenario).solution.at(np.array([float(day)]))[0]
    return float(state[scenario.model.names.index(compartment)])
