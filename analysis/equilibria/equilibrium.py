"""An equilibrium, all those of one scenario, and what they mean for the long run."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from models.declaration.model import Model
from solvers.arrays import Complexes, Floats


@dataclass(frozen=True)
class Equilibrium:
    state: Floats  # NaN in a tally that has no fixed value there
    endemic: bool
    eigenvalues: Complexes  # within the conserved totals, by falling real part
    stable: bool
    # A start without predators, or without a second strain, never gains them. So a run may be
    # unable to reach a stable state, and may settle at an unstable one.
    attracts: bool  # it is stable, and in reach, among the states that the start can lead to
    in_play: bool  # it attracts, or it is in reach and lacks nothing healthy that the run has
    # Whether it is where a population that never met the disease settles.
    untouched: bool = False
    # The order at which its stability changes. It is sought for a single scenario only.
    critical_alpha: float | None = None

    @cached_property
    def levels(self) -> list[float]:
        """The state, for words."""
        return self.state.tolist()

    @property
    def zero_eigenvalues(self) -> int:
        return self.eigenvalues.tolist().count(0)

    @property
    def neutral(self) -> bool:
        """Stable but for a zero eigenvalue: a nudge along it neither grows nor fades."""
        return self.stable and self.zero_eigenvalues > 0


class Fate(Enum):
    DIES_OUT = auto()
    BURNS_OUT = auto()  # any outbreak ends, in one of a family of disease-free states
    COLLAPSES = auto()  # the disease takes its hosts with it
    ENDEMIC = auto()
    DEPENDS_ON_START = auto()
    RESTLESS = auto()  # every equilibrium is unstable
    GROWS = auto()  # part of the population, without end
    CREEPS = auto()  # a stay with a long tail has no end on average
    CHANGING = auto()  # the rates change with time
    UNKNOWN = auto()


@dataclass(frozen=True)
class Equilibria:
    points: tuple[Equilibrium, ...]  # by rising level of the watched compartment
    fate: Fate
    note: str = ""

    @property
    def stable(self) -> list[Equilibrium]:
        return [point for point in self.points if point.stable]

    @property
    def endemic(self) -> list[Equilibrium]:
        return [point for point in self.points if point.endemic]

    @property
    def attractors(self) -> list[Equilibrium]:
        return [point for point in self.points if point.attracts]

    @property
    def endemic_in_play(self) -> list[Equilibrium]:
        return [point for point in self.points if point.endemic and point.in_play]

    @property
    def untouched(self) -> Equilibrium | None:
        return next((point for point in self.points if point.untouched), None)

    @property
    def leaves_no_disease(self) -> bool:
        return self.fate in (Fate.DIES_OUT, Fate.BURNS_OUT, Fate.COLLAPSES)

    def tally_note(self, model: Model) -> str:
        rows = (zip(model.names, point.levels, strict=True) for point in self.points)
        names = (name for row in rows for name, value in row if math.isnan(value))
        tallies = list(dict.fromkeys(name.partition(".")[0] for name in names))
        if not tallies:
            return ""
        return (
            f"No rate depends on {' or '.join(tallies)}. Such a tally can go on counting while all "
            "else is at rest, and then has no value at the equilibrium."
        )


CHANGING = Equilibria((), Fate.CHANGING, "The rates change with time, so there is no equilibrium.")
