"""The reference cases with chance, stays and groups, and short ways to write more."""

import json
from pathlib import Path

from models.declaration.packing import pack
from models.scenario.link import read_scenario

CASES = json.loads((Path(__file__).parent / "reference/populations.json").read_text())


def query_of(name, more="", *replacements):
    """Each replacement is a pair of texts, made in the model file."""
    source = CASES[name]["model"]
    for old, new in replacements:
        assert old in source
        source = source.replace(old, new)
    return f"{CASES[name]['query']}&def={pack(source)}&{more}"


def scenario_of(name, more="", *replacements):
    return read_scenario(query_of(name, more, *replacements))


def seir_by_age(size, recovery="", births=False):
    """The source of an SEIR model with a reciprocal matrix of contacts."""
    sizes = [10 + (7 * k) % 5 for k in range(size)]
    contacts = [
        [round(n / sum(sizes) * (6 + 30 / (1 + (i - j) ** 2)), 6) for j, n in enumerate(sizes)]
        for i in range(size)
    ]
    vital = '{to = "S", rate = "mu * N"},' + "".join(
        f'{{from = "{name}", rate = "mu * {name}"}},' for name in "SEIR"
    )
    return f"""
days = 200
flows = [
  {{from = "S", to = "E", rate = "beta * S * contact(I / N)", infection = true}},
  {{from = "E", to = "I", rate = "sigma * E"}},
  {{from = "I", to = "R", rate = "gamma * I"{recovery}}}, {vital * births}
]
[groups]
names = {json.dumps([f"{5 * k}-{5 * k + 4}" for k in range(size)])}
shares = {sizes}
contacts = {contacts}
[compartments]
S = {{initial = 999900}}
E = {{initial = 0, infected = true}}
I = {{initial = 100, infected = true}}
R = {{initial = 0}}
[parameters]
beta = {{value = 0.04}}
sigma = {{value = 0.3}}
gamma = {{value = 0.2}}
mu = {{value = 0.002}}
"""
