"""Every branch of equilibria as one number varies, and the points where stability changes."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analysis.continuation import Curve
from analysis.equilibria import CHANGING, eigenvalues_of, equilibria_of
from analysis.parallel import Effort
from analysis.rates import conserved_totals, linearisations, members_depending_on_time
from analysis.reproduction import thresholds
from models.ensemble import Ensemble
from models.errors import SolveError
from models.scenario import Scenario
from models.spans import Span
from solvers.jit import Complexes, Floats, Integers
from solvers.operators import count_unstable

SEEDS = 25
FREE_POINTS = 61
MOST_BRANCHES = 12
BISECTIONS = 24
FOLD, TRANSCRITICAL, HOPF = "Fold", "Transcritical", "Hopf"


class Point(NamedTuple):
    share: float  # of the span
    state: Floats
    eigenvalues: Complexes
    unstable: int  # how many of the eigenvalues are
    kind: str = ""  # of bifurcation, if it is one


class Diagram(NamedTuple):
    free: list[list[Point]]  # disease-free branches, each in the order in which it is drawn
    endemic: list[list[Point]]
    bifurcations: list[Point]


class _Tracer(NamedTuple):
    scenario: Scenario
    span: Span
    laws: Floats
    spare: Integers

    def ensemble(self, shares: Floats) -> Ensemble:
        return Ensemble.of(self.scenario, {self.span.key: self.span.at(shares)})

    def points(self, shares: Floats, states: Floats) -> list[Point]:
        members, operator = self.ensemble(shares), self.scenario.operator
        jacobians = linearisations(self.scenario.model, members.values, states)[1]
        rows = zip(shares.tolist(), states, eigenvalues_of(jacobians, self.laws, self.spare),
                   members.alphas.tolist(), strict=True)  # fmt: skip
        return [Point(s, y, e, count_unstable(e, operator, alpha)) for s, y, e, alpha in rows]

    def free_branches(self) -> list[list[Point]]:
        shares, model = np.linspace(0, 1, FREE_POINTS), self.scenario.model
        shares[0] = 1e-9  # a rate of exactly 0 often gives a model of another kind
        members = self.ensemble(shares)
        rests = thresholds(members).rests
        imported = linearisations(model, members.values, rests)[0][:, model.infected].any(axis=1)
        kept = np.flatnonzero(~np.isnan(rests[:, 0]) & ~imported)

        def between(a: Point, b: Point) -> Point:
            middle = np.array([(a.share + b.share) / 2])
            return self.points(middle, thresholds(self.ensemble(middle)).rests)[0]

        runs = (run for run in np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1) if len(run))
        return [_marked(self.points(shares[run], rests[run]), between) for run in runs]

    def endemic_branch(self, share: float, seed: Floats, height: float) -> list[Point]:
        curve = Curve(self.scenario, self.span, seed, height, self.laws, self.spare)
        start = curve.unknowns(seed, share)
        onward = list(curve.follow(start, 1))
        is_loop = len(onward) > 3 and np.allclose(onward[-1], start, atol=1e-6)
        path = [*([] if is_loop else reversed(list(curve.follow(start, -1)))), start, *onward]

        def points(path: list[Floats]) -> list[Point]:
            shares = np.array([z[-1] for z in path]).clip(0, 1)
            return self.points(shares, np.array([curve.state(z) for z in path]))

        def between(a: Point, b: Point) -> Point:
            ends = (curve.unknowns(point.state, point.share) for point in (a, b))
            return points([curve.between(*ends)])[0]

        return _marked(points(path), between)

    def passes_through(self, branch: list[Point], share: float, state: Floats) -> bool:
        for a, b in pairwise(branch):
            if min(a.share, b.share) <= share <= max(a.share, b.share):
                slack = 0.05 * np.abs(a.state - b.state) + 0.005 * state
                low, high = np.minimum(a.state, b.state), np.maximum(a.state, b.state)
                if np.all((low - slack <= state) & (state <= high + slack)):
                    return True
        return False


def _marked(branch: list[Point], between: Callable[[Point, Point], Point]) -> list[Point]:
    """The branch with a point added wherever an eigenvalue changes sides."""

    def crossings(a: Point, b: Point, depth: int) -> list[Point]:
        if a.unstable == b.unstable:
            return []
        middle = between(a, b)
        if depth == BISECTIONS:
            is_pair = abs(a.unstable - b.unstable) == 2 and middle.eigenvalues.imag.any()
            return [middle._replace(kind=HOPF if is_pair else TRANSCRITICAL)]
        return [*crossings(a, middle, depth + 1), *crossings(middle, b, depth + 1)]

    marked = branch[:1]
    for a, b in pairwise(branch):
        # Where a branch ends on another, its last eigenvalue is lost in rounding.
        if 0 not in a.eigenvalues.tolist() + b.eigenvalues.tolist() or a.share != b.share:
            for point in crossings(a, b, 0):
                turns = (point.share - a.share) * (b.share - point.share) < 0
                marked.append(point._replace(kind=FOLD) if turns and point.kind != HOPF else point)
        marked.append(b)
    return marked


def _distinct(points: list[Point]) -> list[Point]:
    """Two branches that cross both report it, and a zero eigenvalue at an end is no crossing."""
    kept: list[Point] = []
    for point in points:
        repeats = (
            abs(point.share - other.share) < 1e-6
            and np.abs(point.state - other.state).max() <= 1e-5 * point.state.sum()
            for other in kept
        )
        if 1e-6 < point.share < 1 - 1e-6 and not any(repeats):
            kept.append(point)
    return sorted(kept, key=lambda point: point.share)


def bifurcation_diagram(scenario: Scenario, span: Span, effort: Effort) -> Diagram:
    """Before any change. Branches are followed from the equilibria at SEEDS values of the span."""
    middle = scenario.with_numbers({span.key: float(span.at(np.array(0.5)))})
    tracer = _Tracer(scenario, span, *conserved_totals(middle))
    shares = (np.arange(SEEDS) + 0.5) / SEEDS
    members = tracer.ensemble(shares)
    if members_depending_on_time(members).any():
        raise SolveError(CHANGING.note, "model")
    seeds = [
        (share, point.state)
        for share, found in zip(shares.tolist(), equilibria_of(members), strict=True)
        for point in found.points
        if point.endemic and 0 not in point.eigenvalues.tolist()
    ]
    height = max((state[scenario.model.watch_index] for _, state in seeds), default=0) or 1.0
    endemic: list[list[Point]] = []
    with np.errstate(all="ignore"):
        for done, (share, state) in enumerate(seeds):
            effort.report(max(0.3, done / len(seeds)))  # the first seed often gives every branch
            known = any(tracer.passes_through(branch, share, state) for branch in endemic)
            if not known and len(endemic) < MOST_BRANCHES:
                endemic.append(tracer.endemic_branch(share, state, height))
        free = tracer.free_branches()
    marked = [point for branch in (*free, *endemic) for point in branch if point.kind]
    return Diagram(free, endemic, _distinct(marked))
