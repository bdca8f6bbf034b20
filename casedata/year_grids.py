"""Tables with the years along one side and their months, quarters or weeks along the other."""

import re
from collections.abc import Callable, Iterator, Sequence

from casedata import names
from casedata.cells import Kind, kind_of
from casedata.grid import Grid
from casedata.period_labels import IN_A_YEAR, spell_part, spell_season
from casedata.periods import YEAR

GRID_VALUE = "value"

_SEARCHED_ROWS, _WIDEST, _ROWS_AHEAD = 30, 400, 4


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(1[5-9]|20)\d\d(\.0)?", cell) or spell_season(cell))


def _is_part(cell: str) -> bool:
    return spell_part(cell) is not None


def _period_of(cell: str) -> str | None:
    return (spell_part(cell) or (0, None))[1]


def unfolded(grid: Grid, mentioned: Sequence[str]) -> Grid | None:
    """The same cells with a row for each time, if the table is such a grid.

    A column that the user `mentioned` by its heading, such as 2019, is wanted as it stands.
    """
    for row in range(min(len(grid) - 1, _SEARCHED_ROWS)):
        heads = grid.row(row, _WIDEST)
        below = [grid.row(r, _WIDEST) for r in range(row + 1, len(grid))[:_ROWS_AHEAD]]
        for is_head, is_side in ((_is_part, _is_year), (_is_year, _is_part)):
            across = [column for column, cell in enumerate(heads) if is_head(cell)]
            if len(across) < 2 or any(heads[column] in mentioned for column in across):
                continue
            if any(kind_of(cell) in (Kind.NUMBER, Kind.DATE) for cell in heads[: across[0]]):
                continue  # A row of data.
            for side in sorted(set(range(len(heads))) - set(across)):
                cells = [line[side] for line in below if side < len(line)]
                if 2 * sum(map(is_side, cells)) <= len(below):
                    continue
                if is_head is _is_year:
                    period = _period_of(cells[0]) or names.period_named(heads[side])
                    times = [period, YEAR] if period in IN_A_YEAR else None
                else:
                    times = _times_across([heads[column] for column in across], heads[side])
                if times:
                    return Grid(_rows(grid, row, side, across, is_side, times))
    return None


def _times_across(parts: Sequence[str], side: str) -> list[str] | None:
    """Bare numbers are months or weeks only beside a column of years, and as many as a year has."""
    period = _period_of(parts[0])
    if period is None and names.period_named(side) == YEAR and parts[0].lstrip("0") == "1":
        period = next((p for p, most in IN_A_YEAR.items() if len(parts) in (most, 53)), None)
    return [YEAR, period] if period and len(set(parts)) == len(parts) > 2 else None


def _rows(
    grid: Grid, header: int, side: int, across: Sequence[int], is_side: Callable[[str], bool],
    times: Sequence[str],
) -> Iterator[tuple[int, list[str]]]:  # fmt: skip
    """Other columns are labels, except the numbers after the cells, which are sums or means."""
    heads, first = grid.row(header), dict(enumerate(grid.row(header + 1)))
    labels = [
        column
        for column in sorted(set(range(len(heads))) - {side, *across})
        if column < across[0] or kind_of(first.get(column, "")) is Kind.TEXT
    ]
    yield int(grid.lines[header]), [*(heads[c] for c in labels), *times, GRID_VALUE]
    for row in range(header + 1, len(grid)):
        cells = grid.row(row)
        cells += [""] * (len(heads) - len(cells))
        if names.is_total(cells[side]) or not (is_side(cells[side]) or cells[side][:1].isdigit()):
            continue
        for column in across:
            time = [cells[side], heads[column]]
            lacks_week_53 = any((spell_part(part) or (0,))[0] == 53 for part in time)
            if not (lacks_week_53 and kind_of(cells[column]) is Kind.EMPTY):
                yield int(grid.lines[row]), [*(cells[c] for c in labels), *time, cells[column]]
