"""What every method is given, and what it returns."""

from typing import NamedTuple, Protocol

from solvers.arrays import Floats
from solvers.operators import IntegralForm
from solvers.program import Program


class Problem(NamedTuple):
    program: Program
    start: Floats  # one value for each output of the program
    breaks: Floats  # rising times from 0, at which the parameters change
    parameters: Floats  # one row for each break
    forms: Floats  # an IntegralForm for each input of the program
    horizon: float

    @property
    def form(self) -> IntegralForm:
        """For a method that needs all the forms to be the same."""
        return IntegralForm(*self.forms[0].tolist())


class Solution(Protocol):
    @property
    def end(self) -> float:
        """The horizon, or the time at which the method had to stop."""

    @property
    def times(self) -> Floats:
        """Where the steps begin and end. They may pass `end`."""

    @property
    def size(self) -> int:
        """In bytes."""

    def at(self, times: Floats) -> Floats:
        """Values by time and component, for times in [0, end]."""

    def peak(self, components: list[int]) -> tuple[float, float]:
        """The time and value of the maximum of their sum."""
