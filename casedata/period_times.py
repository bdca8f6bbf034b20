"""Settle which periods a column of times stands for: their length, and the system of weeks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from casedata import names
from casedata.options import ReadOptions
from casedata.period_labels import (
    CDC,
    IN_A_YEAR,
    ISO,
    Label,
    first_day,
    period_shown_by,
    spell_label,
    spell_season,
    systems_with_week_53,
)
from casedata.periods import FIRST, GAP, LAST, MONTH, MONTHS_IN, WEEK, YEAR, usual_step
from casedata.remarks import AmbiguityError, ReadingError, Remedy
from casedata.time_cells import EPOCH, TimeCells, Times

_WEEK_NAMES = {ISO: "ISO weeks, from Monday", CDC: "CDC (MMWR) weeks, from Sunday"}


def read_seasons(times: TimeCells, options: ReadOptions) -> Times | None:
    """2008-09, 2009-10 as the years 2008, 2009."""
    period = options.period or names.period_in(times.name)
    if period in IN_A_YEAR or times.is_joined:
        return None
    years = [spell_season(cell) for cell in times.cells]
    count = sum(map(bool, years))
    others = (cell for cell, year in zip(times.cells, years, strict=True) if not year)
    if count < (1 if period == YEAR else 2) or any(map(spell_label, others)):
        return None
    first = next(position for position, year in enumerate(years) if year)
    found = Times(np.array(years, dtype=float), "numbers", period=YEAR, dated_by=FIRST)
    return found.noting(
        f"{names.quote(times.cells[first])} was read as the season that begins in {years[first]}."
    )


def read_labels(labels: Sequence[Label | None], times: TimeCells, options: ReadOptions) -> Times:
    known = {position: label for position, label in enumerate(labels) if label}
    period = _settle_period(known, times, options)
    found = Times(np.full(len(labels), np.nan), "dates", period=period, dated_by=FIRST)
    if period == WEEK:
        found = _with_week_system(found, known, times.name, options)
    for position, label in known.items():
        date = first_day(label, period, found.weeks or ISO)
        if date is None or label.period not in (None, period):
            among = f" among {_WEEK_NAMES[found.weeks]}" if found.weeks else ""
            raise ReadingError(
                f"{times.at(position)}, which is no {period}{among}; correct the cell, or",
                "time_column",
                Remedy("weeks" if found.weeks else "period"),
            )
        found.values[position] = (date - EPOCH).days
    return found


def _settle_period(labels: dict[int, Label], times: TimeCells, options: ReadOptions) -> str:
    known, first = list(labels.values()), next(iter(labels))
    named = options.period or names.period_in(times.name)
    if doubtful := [position for position, label in labels.items() if label.may_be_day]:
        # Mar-01, Mar-02 are days without a year: as months, they would be a year apart.
        steps = np.abs(np.diff([12 * label.year + label.number for label in known]))
        if not (np.median(steps) <= 6 if len(steps) else named == MONTH) and not options.period:
            raise ReadingError(
                f"{times.at(doubtful[0])}, which seems to be a day without its year; write dates "
                "with their year (2020-03-01), or if it is a month,",
                "period",
                Remedy("period", (MONTH,)),
            )
    spelt = next((label.period for label in known if label.period), None)
    period = spelt or (named if named in IN_A_YEAR else period_shown_by(known))
    if period is None and times.is_joined:
        top = max(label.number for label in known)
        choices = tuple(period for period, most in IN_A_YEAR.items() if top <= most)
        raise AmbiguityError(
            f"{times.at(first)}, and nothing tells what part of the year that is;",
            Remedy("period", choices),
            choices,
        )
    return period or MONTH


def _with_week_system(
    found: Times, labels: dict[int, Label], name: str, options: ReadOptions
) -> Times:
    long_years = sorted({label.year for label in labels.values() if label.number == 53})
    proofs = [(y, systems[0]) for y in long_years if len(systems := systems_with_week_53(y)) == 1]
    if options.weeks:
        return replace(found, weeks=options.weeks)
    if proofs:
        year, system = proofs[0]
        return replace(found, weeks=system).noting(
            f"The weeks were read as {_WEEK_NAMES[system]}: only they have a week 53 in {year}."
        )
    if "iso" in name.casefold():
        return replace(found, weeks=ISO)
    system, other = (CDC, ISO) if "mmwr" in name.casefold() else (ISO, CDC)
    return replace(found, weeks=system).noting(
        f"The weeks were read as {_WEEK_NAMES[system]}; if they are not,", Remedy("weeks", (other,))
    )


def with_period_of_dates(found: Times, name: str, options: ReadOptions) -> Times:
    """Full dates may stand for weeks or months too, by their first day or by their last."""
    days = np.unique(found.values[~np.isnan(found.values)])
    period, dated_by, step = options.period, LAST, usual_step(days)
    for side, firsts in ((FIRST, days), (LAST, days + 1)):
        dates = firsts.astype(np.int64).astype("datetime64[D]")
        months = dates.astype("datetime64[M]")
        if len(days) > 2 and (dates == months).all():
            lengths = {count: key for key, count in MONTHS_IN.items()}
            period, dated_by = period or lengths.get(int(usual_step(months.astype(float)))), side
    is_weekly = len(days) > 1 and step == 7 and not (np.diff(days) % 7).any()
    period = period or (WEEK if is_weekly else None)
    is_saturday = is_weekly and days[0] % 7 == 2  # On which CDC weeks end.
    is_said = names.means(name, names.BEGINNING | names.ENDING)
    if is_said and step > GAP:
        dated_by = LAST if names.means(name, names.ENDING) else FIRST
    elif is_weekly and names.period_in(name) == WEEK and not is_saturday:
        dated_by = FIRST
    found = replace(found, period=period, dated_by=options.dated_by or dated_by)
    if is_said or options.dated_by or not (is_weekly or dated_by == FIRST):
        return found
    other = LAST if dated_by == FIRST else FIRST
    return found.noting(
        f"Each date was taken as the {dated_by} day of its {period or 'period'}; "
        f"if it is the {other},",
        Remedy("dated_by", (other,)),
    )
