"""Epidemic models put together from textbook parts, and an account of each that uses only SciPy."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from scipy.integrate import LSODA, solve_ivp
from scipy.optimize import root

from tests.textbook import own

DAYS = 300
_FUNCTIONS = {"exp": np.exp, "sin": np.sin, "tanh": np.tanh, "mod": np.mod, "pi": np.pi}
_FUNCTIONS["choose"] = lambda condition, a, b: a if condition else b


@dataclass
class Recipe:
    starts: dict = field(default_factory=dict)
    infected: list = field(default_factory=list)
    flows: list = field(default_factory=list)  # of (source, target, rate, is an infection)
    values: dict = field(default_factory=dict)
    homes: dict = field(default_factory=dict)  # where each one was before the disease, if anywhere
    totals: list = field(default_factory=list)  # of names whose sum is conserved
    tallies: list = field(default_factory=list)
    optional: list = field(default_factory=list)  # of names that can all be absent together
    stops: list = field(default_factory=list)  # times that the reference solver must not skip

    def add(self, name, start, home, infected=False):
        self.starts[name], self.homes[name] = start, home
        self.infected += [name] * infected
        return name

    def rate(self, draw, low, high):
        name = f"k{len(self.values)}"
        self.values[name] = float(f"{low * (high / low) ** draw.random():.3g}")
        return name

    def flow(self, source, target, rate, infection=False):
        self.flows.append((source, target, rate, infection))

    def scenario(self):
        starts = {name + "*" * (name in self.infected): x for name, x in self.starts.items()}
        flows = [f"{a or ''} {'=>' if i else '->'} {b or ''}: {r}" for a, b, r, i in self.flows]
        return own(starts, self.values, flows, days=DAYS, watch=self.infected[0])


def _pulse(recipe, draw):
    first, length = round(draw.uniform(20, 250), 1), draw.choice([0.05, 1, 7])
    recipe.stops += [first + k * length / 2 for k in range(-12, 13)]
    shape = draw.choice(["box", "bell", "smooth", "repeated"])
    if shape == "repeated":
        recipe.stops += [50 * k + edge for k in range(6) for edge in (30, 30 + length)]
    return {
        "box": f"if({first} < t <= {first + length}, 1, 0)",
        "bell": f"exp(-((t - {first}) / {length})^2)",
        "smooth": f"(tanh(9 * (t - {first}) / {length}) - tanh(9 * (t - {first}) / {length} - 9))",
        "repeated": f"if(30 <= mod(t, 50) < {30 + length}, 1, 0)",
    }[shape]


def _hosts(recipe, draw, group, size, strains):
    """Compartments and their flows, all but the infections. Returns what those need."""
    s, r = recipe.add(f"S{group}", size, f"S{group}"), None
    immunity = draw.choice(["none", "lasting", "waning"])
    if immunity != "none":
        r = recipe.add(f"R{group}", draw.choice([0, 0.3]) * size, s)
        if immunity == "waning":
            recipe.flow(r, s, f"{recipe.rate(draw, 0.005, 0.1)} * {r}")
    entries, infectious = [], []
    for strain, names in enumerate(strains):
        stages = [f"E{k}{group}{strain}" for k in range(draw.choice([0, 0, 1, 2]))]
        chain = [*stages, f"I{group}{strain}"]
        for name in reversed(chain):
            recipe.add(name, draw.choice([1e-4, 0.01, 0.2]) * size, s, infected=True)
        for a, b in pairwise([*chain, r or s]):
            recipe.flow(a, b, f"{recipe.rate(draw, 0.05, 0.5)} * {a}")
        if draw.random() < 0.25:
            cure = f"{recipe.rate(draw, 0.1, 1)} * {chain[-1]} / (1 + 50 * {chain[-1]} / {size})"
            recipe.flow(chain[-1], r or s, cure)
        names += chain
        entries.append(chain[0])
        infectious.append(chain[-1])
    return s, entries, infectious


def _demography(recipe, draw, s, members, size, infectious):
    """Returns whether the group's total is conserved."""
    kind = draw.choice(["closed", "constant", "constant", "balanced", "logistic"])
    mu, everyone = recipe.rate(draw, 1e-4, 0.05), f"({' + '.join(members)})"
    if kind == "constant":
        recipe.flow(None, s, f"{mu} * {draw.choice([1, 2]) * size}")
    elif kind != "closed":
        recipe.flow(None, s, f"{mu} * {everyone}" + " * 2" * (kind == "logistic"))
    for name in members if kind != "closed" else ():
        crowding = f" * (1 + {everyone} / {1.5 * size})" * (kind == "logistic")
        recipe.flow(name, None, f"{mu} * {name}{crowding}")
    if kind == "logistic":
        recipe.optional.append(members)
    if kind == "constant" and draw.random() < 0.3:
        born = f"0.3 * {mu} * {infectious}"
        recipe.flow(s, None, born + f" * {s} / {everyone}")
        recipe.flow(None, infectious, born + f" * {s} / {everyone}", draw.random() < 0.5)
    if kind in ("constant", "logistic") and draw.random() < 0.5:
        dead = recipe.add(f"D{s}", 0.0, None) if draw.random() < 0.6 else None
        recipe.tallies += [dead] * bool(dead)
        recipe.flow(infectious, dead, f"{recipe.rate(draw, 0.002, 0.05)} * {infectious}")
    return kind in ("closed", "balanced")


def _route(recipe, draw, sources, names, size):
    """What carries a strain from its infectious compartments, in units of hosts."""
    kind, direct = draw.choice(["direct", "direct", "vector", "reservoir"]), " + ".join(sources)
    tag = sources[0][-1]
    if kind == "reservoir":
        load = draw.choice([1, 1e6])
        b = recipe.add(f"B{tag}", draw.choice([0, 0.01]) * size * load, None, infected=True)
        decay = recipe.rate(draw, 0.05, 2)
        recipe.flow(None, b, f"{load} * {decay} * ({direct})")
        recipe.flow(b, None, f"{decay} * {b}")
        names.append(b)
        return f"{b} / {load}"
    if kind == "vector":
        m = recipe.add(f"M{tag}", 10 * size, f"M{tag}")
        z, death = recipe.add(f"Z{tag}", size, m, infected=True), recipe.rate(draw, 0.05, 0.2)
        balanced = draw.random() < 0.5
        recipe.flow(None, m, f"{death} * " + (f"({m} + {z})" if balanced else f"{8 * size}"))
        recipe.totals += [[m, z]] * balanced
        recipe.flow(m, z, f"{recipe.rate(draw, 0.02, 0.5)} * {m} * ({direct}) / {size}", True)
        for name in (m, z):
            recipe.flow(name, None, f"{death} * {name}")
        names.append(z)
        return f"{z} / 10"
    return direct


def generate(draw):
    recipe, size = Recipe(), draw.choice([1.0, 1000.0, 6e7])
    strains, groups = [[] for _ in range(draw.choice([1, 1, 2]))], []
    for group in "ab"[: draw.choice([1, 1, 2])]:
        before = set(recipe.starts)
        s, entries, infectious = _hosts(recipe, draw, group, size, strains)
        targets = {s: "1"}
        if draw.random() < 0.25:
            v = recipe.add(f"V{group}", 0.2 * size, f"V{group}")
            recipe.flow(s, v, f"{recipe.rate(draw, 0.005, 0.1)} * {s}")
            recipe.flow(v, s, f"{recipe.rate(draw, 0.002, 0.02)} * {v}")
            targets[v] = "0.15"
        members = [name for name in recipe.starts if name not in before]
        recipe.totals += [members] * _demography(recipe, draw, s, members, size, infectious[0])
        groups.append((targets, entries, infectious, members))
    for strain, names in enumerate(strains):
        force = _route(recipe, draw, [group[2][strain] for group in groups], names, size)
        for targets, entries, infectious, members in groups:
            divisors = [size, f"({' + '.join(members)})", f"({size} + 5 * {infectious[strain]})"]
            pressure = f"{recipe.rate(draw, 0.05, 2)} * ({force}) / {draw.choice(divisors)}"
            for name, share in targets.items():
                recipe.flow(name, entries[strain], f"{share} * {name} * {pressure}", True)
    recipe.optional += strains
    _, entries, infectious, _ = groups[0]
    if len(strains) == 2 and draw.random() < 0.5:
        takeover = f"{recipe.rate(draw, 0.1, 3)} * {infectious[0]} * {infectious[1]} / {size}"
        recipe.flow(infectious[1], entries[0], takeover, draw.random() < 0.5)
    if draw.random() < 0.2:
        cells = recipe.add("T", 1.0, "T")
        recipe.flow(None, cells, f"{recipe.rate(draw, 1, 50)} * T * {infectious[0]} / {size}")
        recipe.flow(cells, None, f"{recipe.rate(draw, 0.02, 0.2)} * T")
        recipe.flow(infectious[0], "Sa", f"0.05 * T * {infectious[0]}")
        recipe.optional.append([cells])
    if draw.random() < 0.2:
        recipe.tallies.append(recipe.add("C", 0.0, None))
        recipe.flow(None, "C", next(flow[2] for flow in recipe.flows if flow[3]))
    if draw.random() < 0.2:
        recipe.flow("Sa", entries[0], f"0.02 * Sa * {_pulse(recipe, draw)}", True)
    return recipe


def reordered(recipe, draw):
    starts = dict(draw.sample(list(recipe.starts.items()), len(recipe.starts)))
    return replace(recipe, starts=starts, flows=draw.sample(recipe.flows, len(recipe.flows)))


def split(recipe, draw):
    """Some flows in two parts, and some as one flow out and another in."""
    flows = []
    for source, target, rate, infection in recipe.flows:
        way = draw.choice(["whole", "parts", "ends"]) if len(recipe.flows) <= 50 else "whole"
        if way == "parts":
            flows += [(source, target, f"{share} * {rate}", infection) for share in (0.3, 0.7)]
        elif way == "ends" and source and target:
            flows += [(source, None, rate, False), (None, target, rate, infection)]
        else:
            flows.append((source, target, rate, infection))
    return replace(recipe, flows=flows)


def rescaled(recipe, factor):
    names = re.compile(rf"\b({'|'.join(recipe.starts)})\b")

    def scaled(rate):
        return f"{factor} * " + names.sub(rf"(\1 / {factor})", rate)

    flows = [(a, b, scaled(rate), infection) for a, b, rate, infection in recipe.flows]
    return replace(recipe, starts={k: factor * x for k, x in recipe.starts.items()}, flows=flows)


def restarted(recipe, draw):
    """Half of each compartment's members are back where they came from."""
    starts = dict(recipe.starts)
    for name, home in recipe.homes.items():
        moved = draw.random() * recipe.starts[name] * (home not in (None, name))
        starts[name] -= moved
        starts[home or name] += moved
    return replace(recipe, starts=starts)


class Account:
    """R0, equilibria and curves of a recipe, from its text by Python's own arithmetic."""

    def __init__(self, recipe):
        self.recipe, self.names = recipe, list(recipe.starts)
        self.start = np.array(list(recipe.starts.values()), dtype=float)
        texts = ", ".join(f[2].replace("^", "**").replace("if(", "choose(") for f in recipe.flows)
        self.formula = eval(
            f"lambda t, {', '.join(self.names)}: [{texts}]", _FUNCTIONS | recipe.values
        )
        self.gains = np.array([[f[1] == n for f in recipe.flows] for n in self.names], dtype=float)
        self.effects = self.gains - [[f[0] == n for f in recipe.flows] for n in self.names]
        self.trace = np.where(self.mask(recipe.infected), 1, 1e-30)
        self.infected, self.core = self.mask(recipe.infected), ~self.mask(recipe.tallies)
        self.laws = (
            np.array([self.mask(t) for t in recipe.totals]).reshape(-1, len(self.names)) * 1.0
        )

    def mask(self, names):
        return np.array([name in names for name in self.names])

    def rates(self, y, t=0.0):
        # A trace of everything spares 0/0 in an empty group.
        return np.array(self.formula(t, *(y + 1e-60 * self.trace).tolist()))

    def slopes(self, y):
        return np.array([self.rates(y + 1e-120j * e).imag / 1e-120 for e in np.eye(len(y))]).T

    def solve(self, f, start, first, last):
        """Deep troughs need a tiny tolerance, but a pulse's rounding noise can stall it."""
        size = self.start.max()
        solver = LSODA(f, first, start, last, rtol=1e-11, atol=1e-90 * size)
        for _ in range(20_000):
            solver.step()
            if solver.status == "finished":
                return solver.y
        return solve_ivp(f, (first, last), start, "LSODA", rtol=1e-11, atol=1e-16 * size).y[:, -1]

    def curves(self, times):
        edges = sorted({0.0, *times, *(t for t in self.recipe.stops if 0 < t < times[-1])})
        y, found = self.start, {}
        for first, last in pairwise(edges):
            inside = first + 1e-11, last - 1e-11

            def change(t, y, inside=inside):
                return self.effects @ self.formula(min(max(t, inside[0]), inside[1]), *y.tolist())

            y = found[last] = self.solve(change, y, first, last)
        return np.array([found[t] for t in times])

    @cached_property
    def disease_free(self):
        y = np.zeros(len(self.names))
        for name, home in self.recipe.homes.items():
            y += self.mask([home]) * self.recipe.starts[name]
        healthy = self.effects * ~self.effects[self.infected].any(axis=0)
        rest = solve_ivp(
            lambda _, y: healthy @ self.rates(y),
            (0, 1e6),
            y,
            "LSODA",
            rtol=1e-11,
            atol=1e-14 * y.max(),
        ).y[:, -1]
        return np.where(rest > 1e-12 * y.max(), rest, 0)

    def r0(self):
        slopes = self.slopes(self.disease_free)[:, self.infected]
        marked = np.array([flow[3] for flow in self.recipe.flows])
        births = (self.gains * marked)[self.infected] @ slopes
        exits = births - self.effects[self.infected] @ slopes
        return np.abs(np.linalg.eigvals(births @ np.linalg.inv(exits))).max()

    def eigenvalues(self, y):
        """Without one zero for each conserved total."""
        values = np.linalg.eigvals((self.effects @ self.slopes(y))[self.core][:, self.core])
        return values[np.argsort(np.abs(values))][len(self.laws) :]

    def is_equilibrium(self, y):
        rates = self.rates(y)
        limit = 1e-8 * np.abs(self.effects) @ np.abs(rates) + 1e-20
        balanced = (np.abs(self.effects @ rates) <= limit)[self.core].all()
        return balanced and np.allclose(self.laws @ y, self.laws @ self.start, rtol=1e-9, atol=0)

    def equilibria(self, draw, tries):
        """Isolated ones, from random starts with each choice of optional parts left out."""
        parts = self.recipe.optional
        choices = (c for count in range(len(parts) + 1) for c in combinations(parts, count))
        for absent in choices:
            present = self.core & ~self.mask([name for part in absent for name in part])
            for _ in range(tries if present.any() else 0):
                sizes = np.maximum(self.start, 1e-3 * self.start[self.core].max())[present]
                guess = np.log(sizes) + [draw.uniform(-4, 1) for _ in sizes]
                with np.errstate(all="ignore"):
                    y = self._state(root(self._imbalance, guess, (present,), "lm").x, present)
                    if self.is_equilibrium(y) and y[present].min() > 1e-11 * sizes.min():
                        yield from [y] * bool(np.abs(self.eigenvalues(y)).min() > 1e-8)

    def _state(self, logarithms, present):
        y = np.zeros(len(self.names))
        y[present] = np.exp(logarithms.clip(-60, 60))
        return y

    def _imbalance(self, logarithms, present):
        y = self._state(logarithms, present)
        rates = self.rates(y)
        shares = (
            self.effects[present] @ rates / (np.abs(self.effects[present]) @ np.abs(rates) + 1e-300)
        )
        return np.append(shares, np.log((self.laws @ y + 1e-300) / (self.laws @ self.start)))
