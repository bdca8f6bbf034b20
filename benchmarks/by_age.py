"""A model with many groups, for the benchmark and the tests."""

import json


def seir_by_age(size: int, recovery: str = "", births: bool = False) -> str:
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
