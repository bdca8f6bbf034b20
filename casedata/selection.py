"""Pick the rows that the user's `where` conditions describe."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from casedata import names
from casedata.grid import Indices
from casedata.header import find_column
from casedata.remarks import EVERY, AmbiguityError, Remedy
from casedata.table import Table
from models.errors import InputError

Where = Mapping[str, str] | Iterable[tuple[str, str]]


@dataclass(frozen=True)
class Selection:
    positions: Indices  # Among the table's data rows.
    added_columns: tuple[str, ...]  # Those whose labels the user asked to add up.


def column_named(table: Table, wanted: str, field: str) -> str:
    if names.find_name(wanted, table.columns) is None:
        table.check_encoding(wanted)
    return table.columns[find_column(wanted, table.columns, field)]


def select_rows(table: Table, conditions: Iterable[tuple[str, str]]) -> Selection:
    """Rows must match every column named, and any of the labels given for one column."""
    wanted: dict[str, list[str]] = {}
    for name, label in conditions:
        wanted.setdefault(column_named(table, name, "where"), []).append(label)
    matches = np.ones(table.row_count, dtype=bool)
    for column, given in wanted.items():
        if EVERY not in given:
            labels = table.labels_of(column)
            codes = [_find_label(table, column, labels.choices, label) for label in given]
            matches &= np.isin(labels.codes, codes)
    if not matches.any():
        described = " and ".join(
            f"{names.listing(v)} in {names.quote(c)}" for c, v in wanted.items()
        )
        raise InputError(f"No row has {described}; leave out one of the conditions.", "where")
    added = tuple(column for column, given in wanted.items() if EVERY in given or len(given) > 1)
    selection = Selection(np.flatnonzero(matches), added)
    _require_one_country(table, selection)
    _require_one_kind(table, selection)
    return selection


def labels_in(table: Table, column: str, positions: Indices) -> list[str]:
    labels = table.labels_of(column)
    return [labels.choices[code] for code in np.flatnonzero(np.bincount(labels.codes[positions]))]


def ask_for_label(column: str, choices: list[str]) -> AmbiguityError:
    return AmbiguityError(
        f"The rows differ in {names.quote(column)} ({names.listing(choices)});",
        Remedy("where", found=(next(filter(None, choices)),), column=column),
        choices,
    )


def most_readable(varying: Mapping[str, list[str]]) -> str:
    """Of columns that say the same, the one with names rather than codes."""
    return max(varying, key=lambda column: sum(map(len, varying[column])) / len(varying[column]))


def _find_label(table: Table, column: str, choices: tuple[str, ...], label: str) -> int:
    position = names.find_name(label, choices)
    if position is None:
        table.check_encoding(label)
        raise InputError(
            f"No row has {names.quote(label)} in {names.quote(column)}; "
            f"choose from {names.listing(choices, like=label)}.",
            "where",
        )
    return position


def _require_one_country(table: Table, selection: Selection) -> None:
    varying = {
        column: choices
        for column in table.labels
        if names.is_country(column)
        and len(choices := labels_in(table, column, selection.positions)) > 1
        and sum(map(bool, choices)) > 1
    }
    for column in selection.added_columns:
        # Adding up "geoId" is asking to add up countries; adding up "sex" is not.
        added = table.labels_of(column).codes[selection.positions].astype(np.int64)
        for country in list(varying):
            pairs = added << 32 | table.labels[country].codes[selection.positions]
            if names.is_country(column) or (
                not names.means(column, names.PROVINCE)
                and len(np.unique(pairs)) == len(np.unique(added))
            ):
                del varying[country]
    if varying:
        column = most_readable(varying)
        raise ask_for_label(column, varying[column])


def _require_one_kind(table: Table, selection: Selection) -> None:
    """Confirmed and recovered cases are two series, even if they never share a date."""
    if table.layout == "wide" or table.options.count:
        return
    in_time = selection.positions[table.body.times.values[selection.positions].argsort()]
    for column, labels in table.labels.items():
        if names.means(column, names.KIND_OF_COUNT) and column not in selection.added_columns:
            choices = labels_in(table, column, in_time)
            # A status that turns from final to provisional once is only a remark.
            alternate = np.count_nonzero(np.diff(labels.codes[in_time])) > len(choices)
            if alternate and all(choices):
                raise ask_for_label(column, choices)
