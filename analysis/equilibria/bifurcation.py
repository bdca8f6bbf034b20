"""Every branch of equilibria as one number varies, and the points where stability changes."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analysis.equilibria.continuation import Curve
from analysis.equilibria.equilibrium import CHANGING
from analysis.equilibria.obstacles import obstacles_to_rest
from analysis.equilibria.points import equilibria_of
from analysis.equilibria.reproduction import thresholds
from analysis.equilibria.stability import leaking_totals, spectra_of
from analysis.equilibria.structure import systems_of
from analysis.progress import Progress
from analysis.rates import linearisations, members_depending_on_time
from models.errors import SolveError
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from models.scenario.spans import Span
from solvers.arrays import Complexes, Floats

SEEDS = 25
FREE_POINTS = 61
MOST_BRANCHES = 32
BISECTIONS = 24
FOLD, TRANSCRITICAL, HOPF = "Fold", "Transcritical", "Hopf"


class Point(NamedTuple):
    share: float  # of the span
    state: Floats
    eigenvalues: Complexes
    unstable: int  # how many modes grow
    kind: str = ""  # of bifurcation, if it is one


class Diagram(NamedTuple):
    free: list[list[Point]]  # disease-free branches, each in the order in which it is drawn
    endemic: list[list[Point]]
    bifurcations: list[Point]


class _Tracer(NamedTuple):
    scenario: Scenario
    span: Span

    def ensemble(self, shares: Floats) -> Ensemble:
        return Ensemble.of(self.scenario, {self.span.key: self.span.at(shares)})

    def points(self, shares: Floats, states: Floats) -> list[Point]:
        members = self.ensemble(shares)
        systems = systems_of(members)
        jacobians = linearisations(self.scenario.model, systems.constants, states)[1]
        spectra = spectra_of(members, systems, states, jacobians)
        rows = zip(shares.tolist(), states, spectra, strict=True)
        return [Point(share, state, *spectrum) for share, state, spectrum in rows]

    def rests(self, shares: Floats) -> Floats:
        rests = thresholds(self.ensemble(shares)).rests
        return np.where(np.isinf(rests), 0.0, rests)

    def untouched_branches(self) -> list[list[Point]]:
        shares, model = np.linspace(0, 1, FREE_POINTS), self.scenario.model
        shares[0] = 1e-9  # a rate of exactly 0 often gives a model of another kind
        constants, rests = self.ensemble(shares).constants, self.rests(shares)
        imported = linearisations(model, constants, rests)[0][:, model.infected].any(axis=1)
        kept = np.flatnonzero(~np.isnan(rests[:, 0]) & ~imported)

        def between(a: Point, b: Point) -> Point:
            middle = np.array([(a.share + b.share) / 2])
            return self.points(middle, self.rests(middle))[0]

        runs = (run for run in np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1) if len(run))
        return [_marked(self.points(shares[run], rests[run]), between) for run in runs]

    def branch(self, share: float, seed: Floats, height: float) -> list[Point]:
        curve = Curve(self.scenario, self.span, share, seed, height)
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
    """The branch with a point added wherever it turns back or its stability changes."""

    def crossings(a: Point, b: Point, depth: int) -> list[Point]:
        if a.unstable == b.unstable:
            return []
        middle = between(a, b)
        if depth == BISECTIONS:
            # A real root can only cross at 0, where the Jacobian has an eigenvalue too.
            sizes = np.abs(middle.eigenvalues)
            is_pair = abs(a.unstable - b.unstable) == 2 and (
                middle.eigenvalues.imag.any() or sizes.min() > 1e-6 * sizes.max()
            )
            return [middle._replace(kind=HOPF if is_pair else TRANSCRITICAL)]
        return [*crossings(a, middle, depth + 1), *crossings(middle, b, depth + 1)]

    marked = branch[:1]
    for a, b in pairwise(branch):
        # Where a branch ends on another, its last eigenvalue is lost in rounding.
        if 0 not in a.eigenvalues.tolist() + b.eigenvalues.tolist() or a.share != b.share:
            for point in crossings(a, b, 0):
                turns = (point.share - a.share) * (b.share - point.share) < 0
                if turns and point.kind != HOPF:
                    marked.append(point._replace(kind=FOLD))
                elif 0 in (a.unstable, b.unstable):  # otherwise it is unstable on both sides
                    marked.append(point)
        marked.append(b)
    return marked


def _distinct(points: list[Point], population: float) -> list[Point]:
    """Two branches that cross both report it, and a zero eigenvalue at an end is no crossing."""
    kept: list[Point] = []
    for point in points:
        repeats = (
            abs(point.share - other.share) < 1e-6
            and np.abs(point.state - other.state).max() <= 1e-5 * max(point.state.sum(), population)
            for other in kept
        )
        if 1e-6 < point.share < 1 - 1e-6 and not any(repeats):
            kept.append(point)
    return sorted(kept, key=lambda point: point.share)


def bifurcation_diagram(scenario: Scenario, span: Span, progress: Progress) -> Diagram:
    """Before any change. Branches are followed from the equilibria at SEEDS values of the span."""
    tracer, level = _Tracer(scenario, span), scenario.model.level
    shares = (np.arange(SEEDS) + 0.5) / SEEDS
    members = tracer.ensemble(shares)
    if members_depending_on_time(members).any():
        raise SolveError(CHANGING.note, "model")
    if obstacles := obstacles_to_rest(members):
        raise SolveError(next(iter(obstacles.values())).note, "model")
    if leaking := leaking_totals(members, systems_of(members)):
        raise SolveError(next(iter(leaking.values())), "model")
    seeds = [
        (share, point)
        for share, found in zip(shares.tolist(), equilibria_of(members), strict=True)
        for point in found.points
        if not point.untouched and not point.zero_eigenvalues
    ]
    if any(np.isnan(level(point.state)) for _, point in seeds):
        raise SolveError(
            f"{scenario.model.watch} only counts up, so it has no level at an equilibrium; "
            "let the readouts follow another compartment, in the Model view.",
            "model",
        )
    height = max((float(level(point.state)) for _, point in seeds), default=0) or 1.0
    free: list[list[Point]] = []
    endemic: list[list[Point]] = []
    with np.errstate(all="ignore"):
        for done, (share, point) in enumerate(seeds):
            progress.report(max(0.3, done / len(seeds)))  # the first seed often gives every branch
            branches, state = endemic if point.endemic else free, np.nan_to_num(point.state)
            known = any(tracer.passes_through(branch, share, state) for branch in branches)
            if not known and len(branches) < MOST_BRANCHES:
                branches.append(tracer.branch(share, state, height))
        free = tracer.untouched_branches() + free
    marked = [point for branch in (*free, *endemic) for point in branch if point.kind]
    return Diagram(free, endemic, _distinct(marked, sum(scenario.start)))
