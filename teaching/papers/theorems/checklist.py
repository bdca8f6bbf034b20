"""What a checklist is made of, and the wording that the papers' checklists share."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

from analysis.equilibria.points import Equilibrium
from solvers.arrays import Floats

ROUNDING = 1e-6  # relative: what the solver's error may add to a side of ≤, ≥ or =

_RELATIONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "≤": lambda left, right: left <= right + ROUNDING * abs(right),
    "≥": lambda left, right: left >= right - ROUNDING * abs(right),
    "=": lambda left, right: abs(left - right) <= ROUNDING * abs(right),
}


class Status(Enum):
    MET = "Conditions met"
    UNMET = "Conditions not met"
    DISAGREES = "Disagrees with the computation"
    OUTSIDE = "Does not apply"


@dataclass(frozen=True)
class Condition:
    label: str
    left: float
    relation: str
    right: float
    place: str = ""  # where the sides were taken

    @property
    def holds(self) -> bool:
        return bool(_RELATIONS[self.relation](float(self.left), float(self.right)))


@dataclass(frozen=True)
class Theorem:
    name: str
    statement: str
    status: Status
    conditions: tuple[Condition, ...] = ()
    remark: str = ""


@dataclass(frozen=True)
class Plot:
    """Quantities along the solution, by name."""

    key: str
    title: str
    caption: str
    times: Floats
    curves: dict[str, Floats]
    lyapunov: bool = True


@dataclass(frozen=True)
class Checklist:
    paper: str
    theorems: tuple[Theorem, ...] = ()
    plots: tuple[Plot, ...] = ()
    notes: tuple[str, ...] = ()


def all_hold(*conditions: Condition) -> bool:
    return all(condition.holds for condition in conditions)


def judge(met: bool, concluded: bool, converse: bool = False) -> Status:
    """With `converse`, the theorem also says that its conclusion fails without its conditions."""
    if (met and not concluded) or (converse and concluded and not met):
        return Status.DISAGREES
    return Status.MET if met else Status.UNMET


def outside(name: str, statement: str, reason: str, *conditions: Condition) -> Theorem:
    return Theorem(name, statement, Status.OUTSIDE, conditions, reason)


def _spell(value: complex) -> str:
    pair = f" ± {value.imag:.3g}i" if value.imag else ""
    return f"{value.real:.3g}{pair}".replace("-", "−")


def spell_eigenvalues(point: Equilibrium) -> str:
    return ", ".join(_spell(value) for value in point.eigenvalues.tolist() if value.imag >= 0)


def eigenvalue_verdict(point: Equilibrium) -> str:
    verdict = "undecided" if point.neutral else "stable" if point.stable else "unstable"
    text = f"By its eigenvalues ({spell_eigenvalues(point)}) it is {verdict}."
    if point.critical_alpha is not None:
        text += f" Memory makes it stable below α = {point.critical_alpha:.4f}."
    return text
