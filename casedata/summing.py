"""Add up the rows that share a time, without counting any twice."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from casedata import names
from casedata.flags import Flag, Timeline, stop_of_reporting
from casedata.grid import Indices
from casedata.remarks import COUNT, EVERY, AmbiguityError, ReadingError, Remark, Remedy
from casedata.selection import ask_for_label, labels_in, most_readable
from casedata.table import Table
from models.errors import InputError

_TOTAL_TOLERANCE = 0.02  # A national figure and the sum of its provinces seldom agree exactly.
_TIMES_TO_PROVE_TOTAL = 3
_SHARE_OF_A_TOTAL = 0.8  # Of the other rows' sum; a smaller unnamed row is cases of unknown place.
# In the files of Johns Hopkins, a blank province is the mainland without its territories.
_MAINLAND_COLUMN = "Province/State"


@dataclass(frozen=True)
class Readings:
    """One entry for each cell of the chosen rows."""

    positions: Indices  # Among the table's data rows.
    steps: Indices  # On the timeline.
    values: NDArray[np.float64]

    def keep(self, kept: NDArray[np.bool_] | Indices) -> "Readings":
        return Readings(self.positions[kept], self.steps[kept], self.values[kept])


def add_up(
    table: Table, readings: Readings, timeline: Timeline, added_columns: tuple[str, ...]
) -> tuple[NDArray[np.float64], list[Flag]]:
    """One value for each time, NaN if any part of it is missing."""
    flags: list[Flag] = []
    columns = _columns_to_add(table, readings, added_columns) if _repeats(readings.steps) else []
    for column in columns:
        readings = _without_double_counts(table, readings, column, column in added_columns, flags)
    parts = _combine(table, columns, readings.positions)
    kept = _without_copies(table, readings, parts, timeline, flags)
    readings, parts = readings.keep(kept), parts[kept]
    count = np.count_nonzero(np.bincount(parts))
    if count == 1:
        values = np.full(len(timeline.times), np.nan)
        values[readings.steps] = readings.values
        return values, flags
    varying = [c for c in columns if len(labels_in(table, c, readings.positions)) > 1]
    flags.append(Flag("summed", f"Added up {count:,} series by {names.listing(varying)}."))
    for column in varying:
        if names.means(column, names.KIND_OF_COUNT):
            kinds = names.listing(labels_in(table, column, readings.positions))
            flags.append(Flag("mixed", f"{kinds} were added up, but may count different things."))
    return _sum_parts(table, readings, parts, timeline, varying[0], flags), flags


def _repeats(keys: Indices) -> int:
    ordered = np.sort(keys)  # Many times faster than np.unique, which hashes.
    return int(np.count_nonzero(ordered[1:] == ordered[:-1]))


def _combine(table: Table, columns: list[str], positions: Indices) -> Indices:
    """A number for each combination of labels."""
    combined = np.zeros(table.row_count, dtype=np.intp)
    for column in columns:
        codes = table.labels_of(column).codes
        combined = np.unique(combined << 32 | codes, return_inverse=True)[1]
    return combined[positions]


def _columns_to_add(table: Table, readings: Readings, added: tuple[str, ...]) -> list[str]:
    """The provinces of one known country, and what the user asked for. Anything else is asked."""
    columns = list(added)
    if any(map(names.is_country, table.labels)):
        columns += [
            column
            for column in table.labels
            if names.means(column, names.PROVINCE) and not names.is_country(column)
            if column not in added
        ]

    def repeats(by: list[str]) -> int:
        return _repeats(_combine(table, by, readings.positions) << 32 | readings.steps)

    left = repeats(columns)
    others = {c: repeats([*columns, c]) for c in table.labels if left and c not in columns}
    if others and (fewest := min(others.values())) < left:
        varying = {
            column: labels_in(table, column, readings.positions)
            for column in others
            if others[column] == fewest
        }
        column = most_readable(varying)
        raise ask_for_label(column, varying[column])
    # The finest level first: a nation's row equals the sum of its states only without the counties.
    return sorted(columns, key=lambda c: -len(labels_in(table, c, readings.positions)))


def _without_double_counts(
    table: Table, readings: Readings, column: str, is_asked_for: bool, flags: list[Flag]
) -> Readings:
    """Where one label of a column is the total of the others, keep that alone."""
    total = _total_label(table, readings, column, is_asked_for)
    if total is None:
        return readings
    labels = table.labels_of(column)
    message = (
        f"The rows with {names.quote(labels.choices[total])} in {names.quote(column)} are "
        "the total of the others, so they were used alone."
    )
    flags.append(Flag("total", message))
    is_total = labels.codes[readings.positions] == total
    return readings.keep(_totals_and_strangers(table, readings, column, is_total))


def _total_label(table: Table, readings: Readings, column: str, is_asked_for: bool) -> int | None:
    """The label that is called the total, or whose values show it to be."""
    labels = table.labels_of(column)
    codes = labels.codes[readings.positions]
    present: list[int] = np.flatnonzero(np.bincount(codes)).tolist()
    if len(present) < 2:
        return None
    values = np.nan_to_num(readings.values)
    present.sort(key=np.bincount(codes, values).__getitem__, reverse=True)
    largest = present[0]
    for code in present:
        # "All ages" is a total, but the smaller "All Saints" is a parish.
        may_be_place = code != largest and labels.choices[code].casefold().startswith("all ")
        if names.is_total(labels.choices[code]) and not may_be_place:
            return code
    own = np.bincount(readings.steps, values * (codes == largest))
    rest = np.bincount(readings.steps, values) - own
    if not own.any():
        return None
    mismatch = np.abs(own - rest).sum() / np.abs(own).sum()
    if mismatch < 1e-9 and len(present) > 2 and np.count_nonzero(own) >= _TIMES_TO_PROVE_TOTAL:
        return largest
    label = labels.choices[largest]
    if label and not _is_own_country(table, readings, column, label):
        return None
    if mismatch <= _TOTAL_TOLERANCE:
        return largest
    is_mainland = not label and column == _MAINLAND_COLUMN
    if own.sum() > _SHARE_OF_A_TOTAL * rest.sum() and not is_asked_for and not is_mainland:
        raise _ask_whether_total(column, label)
    return None


def _is_own_country(table: Table, readings: Readings, column: str, label: str) -> bool:
    return any(
        list(map(names.label_key, labels_in(table, country, readings.positions)))
        == [names.label_key(label)]
        for country in table.labels
        if names.is_country(country) and country != column
    )


def _totals_and_strangers(
    table: Table, readings: Readings, column: str, is_total: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """A total stands for its own country or state only; any others keep their parts."""
    kept = is_total
    for parent in table.labels:
        if parent != column and (names.is_country(parent) or names.means(parent, names.PROVINCE)):
            codes = table.labels[parent].codes[readings.positions]
            covered = np.isin(codes, codes[is_total])
            if (covered & ~is_total).any():
                kept = kept | ~covered
    return kept


def _ask_whether_total(column: str, label: str) -> AmbiguityError:
    return AmbiguityError(
        f"The rows with {names.quote(label) if label else 'nothing'} in {names.quote(column)} may "
        "already include the others;",
        Remedy("where", found=(label,), column=column),
        (label, EVERY),
    )


def _without_copies(
    table: Table, readings: Readings, parts: Indices, timeline: Timeline, flags: list[Flag]
) -> Indices:
    """The readings to keep: a row repeated exactly counts once, and any other clash is refused."""
    _, firsts, owners = np.unique(
        parts << 32 | readings.steps, return_index=True, return_inverse=True
    )
    copies = np.flatnonzero(firsts[owners] != np.arange(len(owners)))
    rows, grid = table.body.rows[readings.positions], table.grid
    compared = set()
    for copy in copies:
        first = firsts[owners[copy]]
        pair = (rows[first], rows[copy])
        is_same = np.array_equal(readings.values[first], readings.values[copy], equal_nan=True)
        if not is_same or (pair not in compared and grid.row(pair[0]) != grid.row(pair[1])):
            raise _clash(table, *pair, timeline.label(readings.steps[copy]))
        compared.add(pair)
    if len(copies):
        if (readings.values == 1).all():
            raise ReadingError(
                "Rows repeat and each holds 1, as in a list of cases; to add them up,",
                "count",
                COUNT,
            )
        steps, doubt = np.unique(readings.steps[copies]), Remark("To add them up,", COUNT)
        flags.append(timeline.flag("repeated", "Exact repeats were counted once", steps, doubt))
    return firsts


def _clash(table: Table, first: int, second: int, time: str) -> InputError:
    lines = table.grid.lines
    if first == second:
        return InputError(f"The header has two columns for {time}; remove one.", "file")
    cells = zip(table.columns, table.grid.row(first), table.grid.row(second), strict=False)
    times = {table.columns[column] for column in table.body.time_columns}
    differing = [column for column, one, other in cells if one != other and column not in times]
    return ReadingError(
        f"Lines {lines[first]} and {lines[second]} are both for {time} but differ in "
        f"{names.listing(differing) or 'their values'}; remove one,",
        "where",
        Remedy("where", otherwise=COUNT),
    )


def _sum_parts(
    table: Table,
    readings: Readings,
    parts: Indices,
    timeline: Timeline,
    column: str,
    flags: list[Flag],
) -> NDArray[np.float64]:
    """Sum readings that are sorted by part and then by time."""
    length = len(timeline.times)
    total = np.zeros(length)
    reported = np.zeros(length, dtype=np.intp)
    span_edges = np.zeros(length + 1, dtype=np.intp)
    labels = table.labels_of(column)
    stops: list[tuple[int, str]] = []
    counted = 0
    starts = np.flatnonzero(np.diff(parts, prepend=-1)).tolist()
    for start, end in zip(starts, [*starts[1:], len(parts)], strict=True):
        steps, values = readings.steps[start:end], readings.values[start:end]
        if np.isnan(values).all():
            continue
        counted += 1
        total[steps] += values
        reported[steps] += 1
        span_edges[steps[0]] += 1
        span_edges[steps[-1] + 1] -= 1
        if (stop := stop_of_reporting(values)) is not None:
            stops.append((steps[stop], labels.choices[labels.codes[readings.positions[start]]]))
    # A part with no row between its first and last is missing; before or after, it does not exist.
    total[(reported < np.cumsum(span_edges)[:-1]) | (reported == 0)] = np.nan
    partial = np.flatnonzero((reported < counted) & ~np.isnan(total))
    if len(partial):
        what = "The sum leaves out series that had not begun or had ended"
        flags.append(timeline.flag("partial", what, partial))
    if stops and min(stops)[0] != stop_of_reporting(total):
        step, label = min(stops)
        flags.append(
            Flag(
                "stopped",
                f"The running total of {names.quote(label)} is 0 from {timeline.label(step)} on, "
                "so reporting there probably stopped and the sum is too low from then.",
                timeline.times[step:],
            )
        )
    return total
