"""Follows a branch of equilibria round its folds, by pseudo-arclength continuation."""

from collections.abc import Iterator

import numpy as np

from analysis.equilibria.structure import network_of, systems_of
from analysis.rates import linearisations
from models.scenario.ensemble import Ensemble
from models.scenario.scenario import Scenario
from models.scenario.spans import Span
from solvers.arrays import Floats
from solvers.steady.newton import Face, restrict

LONGEST_STEP = 0.015  # as a share of the diagram's width and height
MOST_STEPS = 1500
VANISHED = -26.0  # the logarithm at which a compartment counts as empty
_NUDGE = 1e-7


class Curve:
    """One branch's equations, in unknowns z: the state's logarithms, then the share of the span.

    Logarithms of the state over `scale`, with each equation taken per head, keep the branch apart
    from the disease-free one that it meets. A compartment that is empty in the seed stays empty.
    """

    def __init__(
        self, scenario: Scenario, span: Span, share: float, seed: Floats, height: float
    ) -> None:
        self.scenario, self.span, self.members = scenario, span, seed > 0
        self.free = np.flatnonzero(self.members)
        self.scale, self.height = seed.sum() or 1.0, height
        self.seed_face = self._faces(self._ensemble(np.array([share])))[0]
        self.fixed = np.flatnonzero(self.seed_face.laws.diagonal())

    def _ensemble(self, shares: Floats) -> Ensemble:
        return Ensemble.of(self.scenario, {self.span.key: self.span.at(shares)})

    def _faces(self, ensemble: Ensemble) -> list[Face]:
        network, systems = network_of(self.scenario.model), systems_of(ensemble)
        rows = zip(systems.laws, systems.starts, systems.populations.tolist(), strict=True)
        return [restrict(network, self.members, *row)[1] for row in rows]

    def _conserving(self, ensemble: Ensemble) -> list[Face]:
        """Each member's totals. A parameter at exactly 0 may have others, which are passed over."""
        return [
            face
            if np.array_equal(np.flatnonzero(face.laws.diagonal()), self.fixed)
            else self.seed_face
            for face in self._faces(ensemble)
        ]

    def unknowns(self, state: Floats, share: float) -> Floats:
        return np.append(np.log(state[self.free] / self.scale), share)

    def state(self, z: Floats) -> Floats:
        state = np.zeros(len(self.scenario.start))
        state[self.free] = self.scale * np.exp(z[:-1])
        return state

    def _system(self, z: Floats) -> tuple[Floats, Floats]:
        """The residual, and its derivative by each unknown."""
        state, share = self.state(z), min(max(z[-1], 0.0), 1.0)
        nudge = _NUDGE if share < 0.5 else -_NUDGE
        pair = self._ensemble(np.array([share, share + nudge]))
        rates, jacobians = linearisations(
            self.scenario.model, pair.constants, np.array([state] * 2)
        )
        slopes, heads = jacobians[0], state.copy()
        slopes[self.free, self.free] -= rates[0, self.free] / state[self.free]
        if len(self.fixed):
            faces = self._conserving(pair)
            rates[:, self.fixed] = [(face.laws @ state - face.totals)[self.fixed] for face in faces]
            slopes[self.fixed], heads[self.fixed] = faces[0].laws[self.fixed], self.scale
        whole = np.column_stack([(slopes * state)[:, self.free], (rates[1] - rates[0]) / nudge])
        residual = rates[0] + whole[:, -1] * (z[-1] - share)
        return residual[self.free] / heads[self.free], whole[self.free] / heads[self.free, None]

    def correct(self, guess: Floats, normal: Floats) -> tuple[Floats, Floats] | None:
        """The branch's point in the plane through `guess`, and its tangent on the normal's side."""
        z, sides = guess, np.zeros((len(guess), 2))
        sides[-1, 1] = 1
        for _ in range(10):
            sides[:-1, 0], slopes = self._system(z)
            try:
                change, tangent = np.linalg.solve(np.vstack([slopes, normal]), sides).T
            except np.linalg.LinAlgError:
                return None
            size = np.abs(change).max()
            if not size < 2:
                return None
            z = z - change
            if size < 1e-6:  # Newton's next step would be of the order of its square
                return z, tangent / np.linalg.norm(tangent)
        return None

    def _longest(self, z: Floats, tangent: Floats) -> float:
        """A step that moves a little on the diagram, and changes no logarithm by more than 1."""
        watched = np.isin(self.free, self.scenario.model.watched)
        heights = self.scale * np.exp(z[:-1][watched]) / self.height
        rise = np.abs(tangent[:-1][watched]) @ heights / max(heights.sum(), 1)
        return min(1.0, LONGEST_STEP / np.hypot(rise, tangent[-1]).clip(1e-9))

    def follow(self, z: Floats, direction: int) -> Iterator[Floats]:
        """Points from z on, until the branch leaves the span, vanishes, closes or is lost."""
        along_span = np.eye(len(z))[-1]
        first = self.correct(z, direction * along_span)
        if first is None:
            return
        (z, tangent), step = first, 1e-3
        origin, heading = z, tangent
        for _ in range(MOST_STEPS):
            step = min(step, self._longest(z, tangent))
            guess, normal = z + step * tangent, tangent
            leaves = not 0 <= guess[-1] <= 1
            if leaves:
                guess = z + (guess[-1].clip(0, 1) - z[-1]) / tangent[-1] * tangent
                normal = np.sign(tangent[-1]) * along_span
            found = self.correct(guess, normal)
            if found is None or found[1] @ tangent < 0.97 or abs(found[0][-1] - 0.5) > 0.5 + 1e-9:
                step /= 3
                if step < 1e-9:
                    return
                continue
            behind = (z - origin) @ heading < 0
            z, tangent = found
            if behind and (z - origin) @ heading >= 0 and np.linalg.norm(z - origin) < 1.5 * step:
                yield origin
                return
            yield z
            if leaves or np.abs(z).max() > -VANISHED:
                return
            step *= 2

    def between(self, a: Floats, b: Floats) -> Floats:
        """The branch's point midway between two neighbours."""
        found = self.correct((a + b) / 2, (b - a) / np.linalg.norm(b - a))
        return (a + b) / 2 if found is None else found[0]
