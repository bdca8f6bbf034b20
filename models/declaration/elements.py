"""What a model is made of, as its file declares it."""

import math
from dataclasses import dataclass

from models.declaration.stays import Stay
from models.formula.expression import Expression

THE_ORDER = "the order"  # stands for it in an expanded formula; no file can hold this name


@dataclass(frozen=True)
class Compartment:
    name: str
    label: str
    initial: Expression  # a number, or a formula in parameters
    infected: bool = False
    order: float | str = THE_ORDER  # a number, or the constant that holds it
    unit: str = ""  # what it counts, if the file says


@dataclass(frozen=True)
class Parameter:
    key: str
    symbol: str
    label: str
    value: float
    low: float  # the slider's range; with `log`, a position below `low` means 0
    high: float
    log: bool = False
    maximum: float = math.inf  # of valid values
    help: str = ""
    unit: str = ""
    main: bool = False
    extension: bool = False  # not in the model's paper
    paper_symbol: str = ""
    needs: str = ""  # a parameter that must be above 0 for this one to act
    unset: bool = False  # the equations give it no value, and `value` only stands in
    by_group: tuple[float, ...] = ()  # its values, if the file gives one for each group
    family: str = ""  # for one group's copy, the parameter that it is a copy of
    group: str = ""
    minimum: float = 0.0


@dataclass(frozen=True)
class Flow:
    source: str | None
    target: str | None
    formula: Expression  # as written, with terms and N unexpanded
    label: str = ""
    infection: bool = False
    death: bool = False
    stay: Stay | None = None


@dataclass(frozen=True)
class Groups:
    names: tuple[str, ...]
    shares: tuple[float, ...]  # they add up to 1
    contacts: tuple[tuple[float, ...], ...]  # how many of group j one of group i meets


@dataclass(frozen=True)
class Choice:
    """Named alternatives for a term's formula."""

    key: str
    label: str
    options: tuple[str, ...]  # the first is the default
    chosen: str


@dataclass(frozen=True)
class Preset:
    label: str
    query: str
    ranges: str = ""  # of the sliders, as spans, for scenarios with this preset's start values
