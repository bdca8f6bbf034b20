"""Writes out functions and start values, and sorts the names into parameters and terms."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from models.equations.system import System
from models.equations.text import Text
from models.formula.assembler import calculator
from models.formula.expression import (
    Call,
    Expression,
    extent,
    lags_in,
    names_in,
    substitute,
    total,
    with_lags,
)

STAND_IN = 0.1  # for a value that is not given
LARGEST_FORMULA, DEEPEST_FORMULA, LONGEST_CHAIN = 4000, 200, 40  # with all its names written out
MOST_WORK = 60_000  # nodes in all the formulas together


class Definitions:
    """`orders` are the symbols on the derivatives."""

    def __init__(self, system: System, orders: Iterable[str]) -> None:
        self.system, self.compartments = system, tuple(system.equations)
        self.values: dict[str, float] = {}
        self.terms: dict[str, Expression] = {}  # each after those that it uses
        self._bodies: dict[str, Expression] = {}
        self._open: list[str] = []
        self._extents = {"N": (2 * len(self.compartments), len(self.compartments))}
        self._work = 0
        for name in system.definitions:
            self._defined(name)
        self.equations = {
            name: self.resolved(formula, system.lines[name].left)
            for name, formula in system.equations.items()
        }
        self.starts = {name: self._defined(f"{name}(0)") for name in system.starts}
        formulas = (*self.equations.values(), *self.terms.values(), *self.starts.values())
        self.used = list(dict.fromkeys(n for formula in formulas for n in names_in(formula)))
        known = {"t", "N", *self.compartments, *self._bodies}
        self.unset = [name for name in dict.fromkeys((*self.used, *orders)) if name not in known]
        self._check_constants()

    def _defined(self, key: str) -> Expression:
        """What a name or a start stands for."""
        if key in self._bodies:
            return self._bodies[key]
        system, name = self.system, key.removesuffix("(0)")
        is_start = name != key
        place = (system.start_lines if is_start else system.lines)[name].left
        if key in self._open:
            circle = ", which uses ".join([*self._open[self._open.index(key) + 1 :], key])
            raise place.mistake(f"the definitions go round in a circle: {key} uses {circle}")
        if len(self._open) == LONGEST_CHAIN:
            raise place.mistake(f"more than {LONGEST_CHAIN} definitions rest on one another")
        self._open.append(key)
        arguments = () if is_start else system.scope.functions.get(name, ())
        written = (system.starts if is_start else system.definitions)[name]
        body = self._bodies[key] = self.resolved(written, place, arguments)
        self._open.pop()
        if not names_in(body) and not arguments:
            body = self._bodies[key] = _number(body, place, key)
        if not is_start and isinstance(body, float) and body >= 0 and not arguments:
            self.values[name] = body
        elif not is_start and set(arguments) <= {"t", *self.compartments}:
            self.terms[name], self._extents[name] = body, extent(body, self._extents)
        return body

    def resolved(self, formula: Expression, place: Text, own: tuple[str, ...] = ()) -> Expression:
        """`own` are the arguments of the function whose body this is."""

        def bounded(whole: Expression, given: dict[str, Expression]) -> None:
            sizes = {name: extent(part, self._extents) for name, part in given.items()}
            size, depth = extent(whole, self._extents | sizes)
            self._work += size
            if size > LARGEST_FORMULA or depth > DEEPEST_FORMULA or self._work > MOST_WORK:
                raise place.mistake("with its definitions written out, this is too long")

        def filled(body: Expression, given: dict[str, Expression]) -> Expression:
            bounded(body, given)
            return substitute(body, given)

        def visit(part: Expression) -> Expression:
            if isinstance(part, str) and part in self.system.definitions and part not in own:
                self._defined(part)
                if part not in self.values and part not in self.terms:
                    arguments = ", ".join(self.system.scope.functions[part])
                    raise place.mistake(f"{part} needs its arguments, as in {part}({arguments})")
            if not isinstance(part, Call):
                return part
            name = str(part.arguments[0])
            if part.function == "start":
                body = self._written_out(visit(name))
                body = with_lags(body, self.compartments, lambda lagged, _: lagged)
                used = (n for n in names_in(body) if n in self.compartments)
                return filled(body, {"t": 0.0} | {n: self._start(n, place) for n in used})
            if part.function != "apply":
                return Call(part.function, *map(visit, part.arguments))
            body, takes = self._defined(name), self.system.scope.functions[name]
            given = dict(zip(takes, map(visit, part.arguments[1:]), strict=True))
            if name in self.terms and tuple(given.values()) == takes:
                return name
            if given.get("t", "t") != "t":
                raise place.mistake(f"{name} can only be taken at t")
            return filled(body, given)

        result = visit(formula)
        bounded(result, {})
        return result

    def _start(self, name: str, place: Text) -> Expression:
        if name not in self.system.starts:
            raise place.mistake(f"{name}(0) is used, but not given")
        return self._defined(f"{name}(0)")

    def _written_out(self, formula: Expression) -> Expression:
        if isinstance(formula, Call):
            return Call(formula.function, *map(self._written_out, formula.arguments))
        if formula == "N" and "N" not in self.system.lines:
            return total(list(self.compartments))
        return self._written_out(self.terms[formula]) if formula in self.terms else formula

    def at_rest(self, formula: Expression) -> Expression:
        """In compartments, parameters and t, with each lagged value as the present one."""
        return with_lags(self._written_out(formula), self.compartments, lambda name, _: name)

    @cached_property
    def _reach(self) -> dict[str, set[str]]:
        """What each name varies with."""
        reach = {name: {name} for name in ("t", *self.compartments)}
        if "N" not in self.system.lines:
            reach["N"] = set(self.compartments)
        for name, term in self.terms.items():
            reach[name] = set().union(*(reach.get(used, ()) for used in names_in(term)))
        return reach

    def varies_with(self, formula: Expression) -> set[str]:
        """Among t and the compartments."""
        return set().union(*(self._reach.get(name, ()) for name in names_in(formula)))

    def states_in(self, formula: Expression) -> set[str]:
        return self.varies_with(formula) - {"t"}

    @property
    def numbers(self) -> dict[str, float]:
        return self.values | dict.fromkeys(self.unset, STAND_IN)

    def _check_constants(self) -> None:
        system = self.system
        for name, start in self.starts.items():
            if self.varies_with(start):
                raise system.start_lines[name].right.mistake(
                    "a start is a number, or a formula in parameters and starts such as I(0)"
                )
        for name, formula in (self.equations | self.terms).items():
            if any(self.varies_with(lag.arguments[1]) for lag in lags_in(formula)):
                raise system.lines[name].right.mistake(
                    "a lag must be a formula in parameters alone"
                )


def _number(formula: Expression, place: Text, name: str) -> float:
    if isinstance(formula, float):
        return formula
    value = float(calculator([formula], ())(np.empty((1, 0)))[0, 0])
    if not math.isfinite(value):
        raise place.mistake(f"the formula for {name} gives no finite number")
    # 4 × 10^-5 is to read 4e-05 on its slider, not 4.0000000000000003e-05.
    return float(f"{value:.15g}")
