"""Phase planes, bifurcation diagrams and sweeps."""

import math
from collections.abc import Mapping
from itertools import cycle, pairwise

from analysis.equilibria import find_equilibria
from analysis.simulation import simulate
from analysis.sweeps import branches, sweep_r0
from components.charts import GREY, PALETTE, axis, chart, colour_of, line, points
from components.ui import Node
from models.scenario import Scenario
from solvers.jit import Floats


def phase_chart(name: str, paths: Mapping[str, Scenario], x: str, y: str) -> Node:
    """The paths differ in their starts; the equilibria are those of the first."""
    traces = []
    for (label, scenario), colour in zip(paths.items(), cycle(PALETTE), strict=False):
        run = simulate(scenario)
        across, up = run.series(x), run.series(y)
        traces.append(line(across, up, label, colour, width=1.8, legendgroup=label))
        traces.append(
            points(across[:1], up[:1], label, colour, legendgroup=label, showlegend=False)
        )
    first = next(iter(paths.values()))
    for point in find_equilibria(first).points:
        across, up = (point.state[[first.model.names.index(group)]] for group in (x, y))
        label, symbol = ("Stable", "diamond") if point.stable else ("Unstable", "diamond-open")
        traces.append(points(across, up, f"{label} equilibrium", GREY, symbol))
    return chart(name, f"{y} against {x}", traces, axis(f"{x} (people)"), axis(f"{y} (people)"))


def bifurcation_chart(name: str, scenario: Scenario, key: str, values: Floats) -> Node:
    drawn: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    for branch in branches(scenario, key, values):
        for start, end in pairwise(branch):
            path = drawn[start.stable]
            if path[-1:] != [start[:2]]:
                path += [(math.nan, math.nan), start[:2]]
            path.append(end[:2])
    watch = scenario.model.watch
    traces = [
        line(
            [x for x, _ in path],
            [y for _, y in path],
            label,
            colour_of(scenario.model, watch),
            dash,
        )
        for path, label, dash in (
            (drawn[True], "Stable", "solid"),
            (drawn[False], "Unstable", "dot"),
        )
    ]
    y = axis(f"{watch} at equilibrium (people)", zeroline=False)
    return chart(name, "Bifurcation diagram", traces, axis("R₀"), y)


def sweep_chart(name: str, scenario: Scenario, key: str, values: Floats) -> Node:
    parameter = scenario.model.parameter(key)
    traces = [
        line(values, sweep_r0(scenario, key, values), "R₀", PALETTE[0]),
        line(values[[0, -1]], [1, 1], "Threshold", GREY, "dot", 1.2),
    ]
    x = axis(f"{parameter.symbol}: {parameter.label}")
    return chart(name, f"R₀ against {parameter.symbol}", traces, x, axis("R₀", rangemode="tozero"))
