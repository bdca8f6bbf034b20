"""What makes a guided fit's R0 mean less than it seems to."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.fitting.observations import Data
from analysis.fitting.plausibility import GROWTH
from analysis.fitting.search import Optimum
from analysis.fitting.waves import BLIP, WEEK, smoothed, without_backlogs
from casedata.meanings import OTHER, subject_of

MISSED = 3.0  # times the first fortnight's cases
EARLIER_SHARE, BACKLOG = 0.1, 0.02  # of the wave's cases


def doubts_about(best: Optimum, whole: Data, removal: float) -> Iterator[str]:
    """The wave was cut from `whole`, and `removal` is 1 over the infectious period."""
    one, clock, everything = (
        best.problem.observations[0],
        best.problem.data.clock,
        whole.observations[0],
    )
    level, fitted = smoothed(one), smoothed(replace(one, values=best.means[0]))
    is_large, early = level.max() > BLIP, one.days <= max(2 * WEEK, one.days[2])
    if subject_of(one.column) == OTHER:
        yield f"By its name, {one.column} is no count of cases, but it was fitted as one."
    if is_large and fitted[early].sum() > MISSED * level[early].sum():
        yield (
            "The curve misses the first rise, so R₀ does not describe it. End the wave earlier, or "
            "allow more changes."
        )
    # Even with no transmission at all, the infected only dwindle at the rate of removal.
    slowest = level.max() * np.exp(-removal * (one.days[-1] - one.days[level.argmax()]))
    if is_large and level[-1] < slowest / 2:
        yield "The counts fall faster than this infectious period allows; try a shorter one."
    if (excess := one.values - without_backlogs(one).values).max() > BACKLOG * one.values.sum():
        yield (
            f"The report of {clock.spell(one.dated[excess.argmax()])} is far above all near it. It "
            "is probably a backlog, and it pulls the fit."
        )
    before = everything.values[everything.days <= whole.clock.days(clock.zero)].sum()
    if one.is_count and before > EARLIER_SHARE * one.values.sum():
        yield (
            f"{before:,.0f} were counted before this wave. Its R₀ already includes the immunity "
            "and the measures of that time, and is not that of the disease alone."
        )
    elif is_large and level[0] > level.max() / GROWTH:
        yield "These days hold little or no rise, so R₀ is only the Rₜ of their beginning."
