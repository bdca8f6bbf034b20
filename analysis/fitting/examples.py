"""Data sets that open with one click."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from analysis.simulation import simulate
from models.scenario.link import read_scenario
from solvers.arrays import Floats

IN_BED = (3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4)
PLAIN_SIR = "model=sir&operator=caputo&xi1=0&xi2=0&phi=0&rho=0&Lambda=0&mu=0&eta=0"
SYNTHETIC = f"{PLAIN_SIR}&days=80&init.S=9980&init.I=20"
NOISE = 0.05
WEEKDAYS = (0.9, 1.1, 1.15, 1.1, 1.1, 0.9, 0.75)  # the share of a day's cases that it reports


class Example(NamedTuple):
    label: str
    credit: str
    table: Callable[[], bytes]
    scenario: str  # the first guess
    settings: dict[str, str]  # of the Fit view


def _boarding_school() -> bytes:
    days = np.datetime64("1978-01-22") + np.arange(len(IN_BED))
    rows = (f"{day},{count}\n" for day, count in zip(days, IN_BED, strict=True))
    return ("date,in_bed\n" + "".join(rows)).encode()


@cache
def synthetic_outbreak(alpha: float, seed: int = 1) -> bytes:
    """The infected on each day, times 1 plus normal noise of 5%."""
    query = f"{SYNTHETIC}&beta=6e-5&gamma=0.15&alpha={alpha}"
    days = np.arange(1.0, 81)
    true = simulate(read_scenario(query)).solution.at(days)[:, 1]
    noisy = true * (1 + NOISE * np.random.default_rng(seed).standard_normal(len(days)))
    rows = (f"{day:g},{value:.5g}\n" for day, value in zip(days, noisy, strict=True))
    return ("day,infected\n" + "".join(rows)).encode()


def daily_reports(query: str, dispersion: float, seed: int, of_level: bool = False) -> Floats:
    """A closed SIR model's infections, or its I, with a weekend dip and negative-binomial noise."""
    scenario = read_scenario(query)
    states = simulate(scenario).solution.at(np.arange(scenario.days + 1))
    means = states[1:, 1] if of_level else -np.diff(states[:, 0])
    chances = dispersion / (dispersion + means * np.resize(WEEKDAYS, len(means)))
    return np.random.default_rng(seed).negative_binomial(dispersion, chances).astype(float)


@cache
def _lockdown() -> bytes:
    query = f"{PLAIN_SIR}&alpha=1&days=110&beta=2.2e-7&gamma=0.2&init.S=1999980&init.I=20"
    counts = daily_reports(f"{query}&change=beta,24,,0.7&change=beta,36,,0.55", 100, seed=1)
    rows = zip(np.datetime64("2021-03-01") + np.arange(len(counts)), counts, strict=True)
    return ("date,new_cases\n" + "".join(f"{day},{count:.0f}\n" for day, count in rows)).encode()


def _synthetic(label: str, alpha: float) -> Example:
    return Example(
        label,
        f"Synthetic, not a real outbreak: SIR under Caputo with α = {alpha:g}, β = 6e-5 and "
        "γ = 0.15 among 10,000 people, with 5% noise.",
        lambda: synthetic_outbreak(alpha),
        f"{SYNTHETIC}&beta=4e-5&gamma=0.1&alpha=0.9",
        {"observe": "I=infected", "start": "0", "free": "beta;gamma;alpha", "loss": "log"},
    )


EXAMPLES = {
    "school": Example(
        "Boarding-school influenza, 1978",
        "Boys in bed with influenza, of 763 at an English boarding school (BMJ 1978;1:578). The "
        "numbers were read from a figure, so published versions differ a little.",
        _boarding_school,
        f"{PLAIN_SIR}&alpha=1&days=14&beta=0.0016&gamma=0.3&init.S=762&init.I=1",
        {"observe": "I=in_bed", "start": "1978-01-21", "free": "beta;gamma"},
    ),
    "lockdown": Example(
        "Synthetic, with a lockdown",
        "Synthetic, not a real outbreak: SIR with R₀ = 2.2 among 2 million people. Transmission "
        "falls by 30% on 24 March and by 45% on 5 April.",
        _lockdown,
        f"{PLAIN_SIR}&alpha=1",
        {"section": "guided", "population": "2000000"},
    ),
    "memory": _synthetic("Synthetic, with memory", 0.8),
    "plain": _synthetic("Synthetic, without memory", 1),
}
