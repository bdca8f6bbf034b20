"""Finds a square matrix of contacts in a file or a pasted text, however it is laid out."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from casedata.decoding import decode
from casedata.delimited import read_delimited
from casedata.grid import Grid
from casedata.numbers import STORED_NUMBER, is_ambiguous, is_number, parse_number, proven_marks
from casedata.options import ReadOptions
from casedata.source import Source, open_sources
from models.errors import InputError
from models.limits import LARGEST_VALUE, MOST_GROUPS
from models.numbers import quoted

LARGEST_MATRIX_FILE = 500_000  # bytes
_MOST_LINES, _MOST_COLUMNS = 1000, 200
_SIZE = re.compile(r"((group|population) )?(size|share|pop|population|proportion)s?( ?\(.*\))?")
_TOTAL = re.compile(r"((grand|row|column) )?(total|sum)s?( .*)?")
_PROGRAMMED = re.compile(r"[A-Za-z_.()\s=]*\[[-+\d\s.,;eE\[\]]*\][)\s;]*")  # as in [[1, 2], [3, 4]]
_NUMBERED = re.compile(r"(?:V|X|Var|Column ?|\[,?|\.\.\.)?(\d+)(?:,?\])?")  # as software does it
_MISSING = ("na", "n/a", "#n/a", "nan", "null")
_EXAMPLE = "It needs a row and a column for each group, as in “8, 4” above “2, 9”."


class ContactMatrix(NamedTuple):
    rows: tuple[tuple[float, ...], ...]
    labels: tuple[str, ...]  # empty if the file has none
    sizes: tuple[float, ...]  # likewise


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _Columns(NamedTuple):
    contacts: list[int]
    labels: int | None
    sizes: int | None


def _text(cell: str) -> str:
    return " ".join(cell.replace(STORED_NUMBER, "").split())


def _is_amount(cell: str) -> bool:
    """One that is marked as missing still holds a number's place, and is refused there."""
    return is_number(cell.removesuffix("%").strip()) or cell.strip().lower() in _MISSING


def _is_mostly_numbers(cells: Sequence[str]) -> bool:
    numbers = sum(map(_is_amount, cells))
    return numbers > 0 and 2 * numbers >= sum(map(bool, cells))


def _counts_up(cells: Sequence[str], may_start_anywhere: bool) -> bool:
    """As labels do that are positions, or the youngest ages. The last may be like 75+."""
    cells = [cell.removesuffix("+") for cell in cells]
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 9 for cell in cells):
        return False
    numbers = list(map(int, cells))
    starts_well = may_start_anywhere or numbers[0] == 0 or numbers[-1] == len(numbers)
    return starts_well and all(a < b for a, b in pairwise(numbers))


def _rows_of(grid: Grid) -> list[_Row]:
    """Of one length, and without the columns that are empty throughout."""
    if len(grid) > _MOST_LINES:
        raise InputError(f"This has {len(grid):,} lines, too many for a matrix. {_EXAMPLE}")
    rows = [_Row(int(line), grid.row(k, _MOST_COLUMNS)) for k, line in enumerate(grid.lines)]
    rows = [row for row in rows if not row.cells[0].startswith("#") or _is_data(row)]
    filled = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell})
    return [_Row(line, [(cells[k:] or [""])[0] for k in filled]) for line, cells in rows]


def _is_data(row: _Row) -> bool:
    return sum(map(_is_amount, row.cells)) >= 2 and _is_mostly_numbers(row.cells)


def _from_pairs(rows: list[_Row]) -> list[_Row]:
    """A list of “who, whom, how many” becomes a matrix. Any other table stays as it is."""
    listed = [row for row in rows if len(row.cells) in (3, 4) and _is_amount(row.cells[-1])]
    if len(listed) < 4:
        return rows
    entries = {(row.cells[-3], row.cells[-2]): row for row in listed}
    who, whom = (list(dict.fromkeys(pair[k] for pair in entries)) for k in (0, 1))
    if set(who) != set(whom) or not len(who) ** 2 == len(entries) == len(listed):
        return rows
    body = (
        _Row(entries[one, one].line, [one, *(entries[one, other].cells[-1] for other in who)])
        for one in who
    )
    return [_Row(0, ["", *who]), *body]


def _parted(rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """The headings, if there are any, and the rows of numbers. Titles and notes are left out."""
    data = [k for k, row in enumerate(rows) if _is_data(row)]
    if not data:
        raise InputError(f"No matrix of numbers was found. {_EXAMPLE}")
    body = [row for row in rows[data[0] : data[-1] + 1] if not _is_called(row, _TOTAL)] or rows
    top, others = body[0].cells, [row for row in body[1:] if not _is_called(row, _SIZE)]
    numbers = [cell for cell in top if _is_amount(cell.removesuffix("+"))]
    is_repeated = numbers == [row.cells[0] for row in others]
    if len(numbers) == len(others) and (is_repeated or _counts_up(numbers, not top[0])):
        headings, body = top, body[1:]
    else:
        # The nearest line above, unless one of units stands between it and the groups' names.
        words = {cell for row in body for cell in row.cells if cell and not _is_amount(cell)}
        nearest = (row.cells for row in rows[: data[0]][:-4:-1])
        above = max(nearest, key=lambda cells: len(words.intersection(cells)) > 1, default=[])
        headings = above if sum(map(bool, above)) >= max(2, len(numbers) - 1) else []
    # R, and text set out with spaces, leave out the corner above the rows' labels.
    last = max(k for row in body for k, cell in enumerate(row.cells) if cell)
    if headings and headings[0] and not headings[last] and _is_amount(body[0].cells[last]):
        headings = ["", *headings[:-1]]
    return headings, body


def _is_called(row: _Row, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.fullmatch(_text(next(filter(None, row.cells), "")).lower()))


def _numbers(cells: list[tuple[str, str]], mark: str | None) -> list[float]:
    """Each cell comes with its place, for a message."""
    found = []
    for place, cell in cells:
        # Nobody has thousands of contacts, so a lone mark is the decimal one.
        value = parse_number(cell, mark or ("," if "," in cell else "."))
        if value is None and not cell:
            raise InputError(f"{place} is empty; write 0 if those groups never meet.")
        if value is None or not 0 <= value <= LARGEST_VALUE:
            raise InputError(f"{place} has {quoted(_text(cell))}, and needs a number of 0 or more.")
        found.append(value)
    return found


def _decimal_mark(cells: list[str]) -> str | None:
    marks = proven_marks(cell for cell in cells if not cell.startswith(STORED_NUMBER))
    return marks.pop() if len(marks) == 1 else None


def read_sizes(cells: Sequence[str], mark: str | None = None) -> tuple[float, ...]:
    """People, shares or percentages."""
    cells = [cell.removesuffix("%").strip() for cell in cells]
    mark = _decimal_mark(cells) or mark
    unclear = [c for c in cells if not c.startswith(STORED_NUMBER) and is_ambiguous(c)]
    # If all are alike, both readings give the same proportions.
    if not mark and unclear and (len(unclear) < len(cells) or len(cells) == 1):
        readings = f"{re.sub('[.,]', '', unclear[0])} or {unclear[0].replace(',', '.')}0"
        raise InputError(f"The size {unclear[0]} is ambiguous: write {readings}.")
    sizes = [parse_number(cell, mark or ("," if "," in cell else ".")) for cell in cells]
    for cell, size in zip(cells, sizes, strict=True):
        if not size or not 0 < size <= LARGEST_VALUE:
            raise InputError(f"A group's size must be a number above 0, not {quoted(_text(cell))}.")
    return tuple(filter(None, sizes))


def _named(labels: list[str]) -> list[str]:
    """Empty where they only number the rows or the columns."""
    labels = list(map(_text, labels))
    numbers = [int(m[1]) for label in labels if (m := _NUMBERED.fullmatch(label[:20]))]
    is_numbered = numbers in (list(range(len(labels))), list(range(1, len(labels) + 1)))
    return [] if is_numbered or not any(labels) else labels


def _in_order_of(labels: list[str], headings: list[str], columns: list[int]) -> list[int]:
    """Columns that have the rows' names in another order are put into the rows' order."""
    down, across = ([label.casefold() for label in side] for side in (labels, headings))
    if len(set(down)) == len(columns) and set(down) == set(across):
        return [columns[across.index(label)] for label in down]
    for k, label in enumerate(down):
        if label in across and across[k] != label:
            raise InputError(
                f"Row {k + 1} is {quoted(labels[k])} but column {k + 1} is {quoted(headings[k])}; "
                "the rows and the columns must name the same groups."
            )
    return columns


def _check_shape(body: list[_Row], columns: list[int]) -> None:
    if len(body) != len(columns):
        raise InputError(
            f"A contact matrix is square, and this has {len(body)} row{'s' * (len(body) != 1)} of "
            f"{len(columns)} numbers. A column of group sizes needs the heading “size”."
        )
    if len(body) > MOST_GROUPS:
        raise InputError(
            f"The matrix has {len(body)} groups, and a model may have {MOST_GROUPS}; merge some."
        )


def _columns_of(headings: list[str], down: list[list[str]]) -> _Columns:
    count = len(down[0])
    titles = [_text(heading).lower() for heading in headings or [""] * len(down)]
    size_column = next((k for k, title in enumerate(titles) if _SIZE.fullmatch(title)), None)
    rest = [k for k, title in enumerate(titles) if k != size_column and not _TOTAL.fullmatch(title)]
    texts = [k for k in rest if not _is_mostly_numbers(down[k])]
    naming = [k for k in texts if any(down[k]) and {_text(c).lower() for c in down[k]} <= {*titles}]
    rest = [k for k in rest if k not in naming]  # the rows' names may stand in any column
    numeric = [k for k in rest if k not in texts] or [0]
    columns = [k for k in rest if numeric[0] <= k <= numeric[-1] and any(down[k])]
    leading = [k for k in rest if k < numeric[0] and any(down[k])]
    # The first may number the rows, with their names beside it.
    if len(columns) > count and _counts_up(down[columns[0]], bool(headings)):
        leading.append(columns.pop(0))
        leading += [columns.pop(0)] if columns[0] in texts else []
    return _Columns(columns, next(reversed([*leading, *naming]), None), size_column)


def _matrix_in(grid: Grid) -> ContactMatrix:
    headings, body = _parted(_from_pairs(_rows_of(grid)))
    size_row = next((row for row in body if _is_called(row, _SIZE)), None)
    body = [row for row in body if row is not size_row] or body
    down = [list(column) for column in zip(*(row.cells for row in body), strict=True)]
    columns, label_column, size_column = _columns_of(headings, down)
    _check_shape(body, columns)

    labels = [] if label_column is None else _named(down[label_column])
    above = _named([headings[k] for k in columns]) if headings else []
    columns = _in_order_of(labels, above, columns) if labels and above else columns
    cells = [
        (f"Line {row.line}, column {place} of the matrix,", row.cells[k])
        for row in body
        for place, k in enumerate(columns, 1)
    ]
    mark = _decimal_mark([cell for _, cell in cells])
    values, count = _numbers(cells, mark), len(body)
    sizes = [size_row.cells[k] for k in columns] if size_row else []
    sizes = sizes if size_column is None else down[size_column]
    return ContactMatrix(
        tuple(tuple(values[k : k + count]) for k in range(0, len(values), count)),
        tuple(labels or above),
        read_sizes(sizes, mark) if sizes else (),
    )


def _matrix_of(data: bytes, source: Source) -> ContactMatrix:
    try:
        return _matrix_in(source.grid)
    except InputError:
        # A matrix has too few lines to prove its separator: 1,5 2,5 has commas and spaces.
        for separator in "\t;, " if source.separator and not source.sheet else "":
            with suppress(InputError):
                return _matrix_in(read_delimited(decode(data, None).utf8, separator)[0])
        raise


def _as_lines(data: bytes) -> bytes:
    """A matrix as Python, MATLAB or a model file writes it gets a line for each row."""
    text = re.sub(r"#.*", "", data[:20_000].decode("latin-1"))
    if len(data) > 20_000 or not _PROGRAMMED.fullmatch(text):
        return data
    inner = text[text.index("[") : text.rindex("]")]
    rows = re.split(r"\]" if "]" in inner else "[;\n]", inner)
    return "\n".join(",".join(re.findall(r"[^\s,\[]+", row)) for row in rows).encode()


def read_contact_matrix(data: bytes) -> ContactMatrix:
    """From CSV, a workbook or pasted text. Row i has the contacts of one member of group i."""
    if len(data) > LARGEST_MATRIX_FILE:
        raise InputError(
            f"The file has over {LARGEST_MATRIX_FILE // 1000} kB; copy the matrix and paste it."
        )
    data = _as_lines(data)
    found: dict[str | None, ContactMatrix] = {}
    problems = []
    for source in open_sources(data, ReadOptions(), ()):
        try:
            found[source.sheet] = _matrix_of(data, source)
        except InputError as problem:
            problems.append(problem)
        if len(set(found.values())) > 1:
            first, *_, second = (quoted(sheet or "") for sheet in found)
            raise InputError(
                f"The sheets {first} and {second} each hold a matrix; copy the one that you want, "
                "and paste it."
            )
    if not found:
        raise problems[0] if problems else InputError(f"The file holds no table. {_EXAMPLE}")
    return next(iter(found.values()))
