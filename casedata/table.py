"""Read a file into a table, with everything that was understood about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from casedata import names
from casedata.body import Body, read_long, read_wide
from casedata.cells import Kind, prevailing_kind
from casedata.grid import Grid, Indices
from casedata.header import Header, NoTableError, find_column, find_header
from casedata.marks import NumberReader
from casedata.numbers import proven_marks
from casedata.options import ReadOptions
from casedata.periods import Timing
from casedata.remarks import AmbiguityError, Remark, Remedy
from casedata.source import Source, open_sources
from casedata.year_grids import unfolded
from models.errors import InputError

_SAMPLED_CELLS = 20_000  # In the whole table, to tell what each column holds.
_LEAST_SAMPLE = 5


@dataclass(frozen=True)
class Labels:
    """The different labels of a column, and each data row's position among them."""

    choices: tuple[str, ...]
    codes: Indices


@dataclass(frozen=True, eq=False)
class Table:
    """What was understood of a file. The fields shared with ReadOptions can be set there."""

    encoding: str | None
    encoding_choices: tuple[str, ...]  # Empty unless the encoding is a guess.
    separator: str | None
    sheet: str | None
    sheets: tuple[str, ...]
    header_row: int
    layout: str
    time_column: str | None  # None if wide.
    time_kind: str
    date_order: str | None  # None if the spelling leaves no doubt.
    decimal_mark: str | None  # None if no sampled number shows it.
    timing: Timing
    weeks: str | None  # None unless the times are weeks of a year.
    columns: tuple[str, ...]
    value_columns: tuple[str, ...]  # Empty if wide.
    notes: tuple[Remark, ...]
    options: ReadOptions = field(repr=False)
    labels: dict[str, Labels] = field(repr=False)
    body: Body = field(repr=False)
    numbers: NumberReader = field(repr=False)

    @property
    def grid(self) -> Grid:
        return self.numbers.grid

    @property
    def row_count(self) -> int:
        return len(self.body.rows)

    @property
    def groups(self) -> dict[str, tuple[str, ...]]:
        """Each grouping column with its choices, in the file's order."""
        return {column: labels.choices for column, labels in self.labels.items()}

    def cells(self, position: int) -> tuple[str, ...]:
        """Of one data row, as the file has them."""
        cells = self.grid.row(self.body.rows[position], len(self.columns))
        return (*map(names.shown, cells), *[""] * (len(self.columns) - len(cells)))

    def labels_of(self, column: str) -> Labels:
        """The labels of any column, since one can also choose by a number such as a postcode."""
        return self.labels.get(column) or _read_labels(
            self.grid, self.body.rows, self.columns.index(column)
        )

    def check_encoding(self, missing_name: str) -> None:
        """Ask for the code page if a wrong guess at it may be why a name was not found."""
        if self.encoding_choices and not missing_name.isascii():
            raise AmbiguityError(
                f"{names.quote(missing_name)} was not found with the guessed encoding "
                f"{self.encoding}; check the spelling, or",
                Remedy("encoding", found=self.encoding_choices),
                self.encoding_choices,
            )


def read_table(
    data: bytes, options: ReadOptions | None = None, mentioned: Iterable[str] = ()
) -> Table:
    """Read any kind of file. Columns and labels `mentioned` by the user settle a code page."""
    options = options or ReadOptions()
    typed = [*mentioned, *options.value_columns, *options.group_columns, options.time_column or ""]
    failures: list[InputError] = []
    for source in open_sources(data, options, typed):
        try:
            return _read_source(source, options, typed)
        except InputError as failure:
            # A sheet with no table or no times is a cover or notes; any other fault is the data's.
            has_no_times = isinstance(failure, AmbiguityError) and failure.field == "time_column"
            if not (isinstance(failure, NoTableError) or has_no_times):
                raise
            failures.append(failure)
    raise next((failure for failure in failures if failure.field != "file"), failures[0])


def _read_source(source: Source, options: ReadOptions, mentioned: Sequence[str]) -> Table:
    may_be_grid = options.layout in (None, "grid") and not (options.time_column or options.count)
    by_time = unfolded(source.grid, () if options.layout else mentioned) if may_be_grid else None
    if by_time is None and options.layout == "grid":
        raise NoTableError(
            "The table has no years along one side with months, quarters or weeks along the other;",
            "layout",
            Remedy("layout", ("long", "wide")),
        )
    grid = by_time or source.grid
    header = Header(0, 1, "long", tuple(grid.row(0))) if by_time else find_header(grid, options)
    rows = np.arange(header.first_data_row, len(grid))
    sample_size = max(_LEAST_SAMPLE, _SAMPLED_CELLS // len(header.names))
    # Rows much shorter than the header are notes, which must not decide what a column holds.
    full_rows = rows[2 * grid.widths[rows] > grid.widths[rows[0]]]
    samples = [grid.sample(full_rows, column, sample_size) for column in range(len(header.names))]
    kinds = _column_kinds(header, samples, options)
    numeric = [column for column, kind in enumerate(kinds) if kind is Kind.NUMBER]
    marks = proven_marks(cell for column in numeric for cell in samples[column])
    numbers = NumberReader(grid, rows, numeric, options.decimal_mark, marks, source.separator)
    is_long = header.layout == "long"
    if is_long:
        body = read_long(grid, header, samples, options, numbers)
    else:
        body = read_wide(grid, header, options, numbers)
    if source.separator:
        _check_row_lengths(grid, body.rows, len(header.names))
    time_columns = set(body.time_columns)
    others = {c: name for c, name in enumerate(header.names) if c not in time_columns}
    return Table(
        encoding=source.encoding,
        encoding_choices=source.encoding_choices,
        separator=source.separator,
        sheet=source.sheet,
        sheets=source.sheets,
        header_row=0 if header.row is None else int(grid.lines[header.row]),
        layout="grid" if by_time else header.layout,
        time_column="+".join(header.names[c] for c in body.time_columns) if is_long else None,
        time_kind=body.times.kind,
        date_order=body.times.date_order,
        decimal_mark=numbers.decimal_mark,
        timing=Timing(body.times.period, body.times.dated_by, options.gaps),
        weeks=body.times.weeks,
        columns=header.names,
        value_columns=tuple(others[c] for c in numeric if is_long and c in others),
        options=options,
        notes=_notes(
            source, options, body, [header.names[c] for c in others if kinds[c] is Kind.DATE]
        ),
        labels={
            name: _read_labels(grid, body.rows, column)
            for column, name in others.items()
            if kinds[column] is Kind.TEXT
        },
        body=body,
        numbers=replace(numbers, rows=body.rows),
    )


def _column_kinds(
    header: Header, samples: Sequence[Sequence[str]], options: ReadOptions
) -> list[Kind]:
    kinds = [prevailing_kind(sample) for sample in samples]
    for name in options.value_columns:
        kinds[find_column(name, header.names, "value_columns")] = Kind.NUMBER
    for name in options.group_columns:
        kinds[find_column(name, header.names, "group_columns")] = Kind.TEXT
    return kinds


def _check_row_lengths(grid: Grid, rows: Indices, width: int) -> None:
    """Refuse a row whose cells have slid along, as an unquoted 1,234 makes them."""
    for row in rows[grid.widths[rows] > width].tolist():
        if any(grid.row(row)[width:]):
            raise InputError(
                f"Line {grid.lines[row]} has {grid.widths[row]} cells for {width} columns; "
                "put quotation marks around cells that hold the separator.",
                "separator",
            )


def _read_labels(grid: Grid, rows: Indices, column: int) -> Labels:
    texts, codes = grid.distinct(rows, column)
    positions: dict[str, int] = {}
    choices: list[str] = []
    merged = []
    for text in map(names.shown, texts):
        position = positions.setdefault(names.label_key(text), len(positions))
        if position == len(choices):
            choices.append(text)
        merged.append(position)
    return Labels(tuple(choices), np.array(merged, dtype=np.int32)[codes])


def _notes(
    source: Source, options: ReadOptions, body: Body, other_dates: Sequence[str]
) -> tuple[Remark, ...]:
    notes = list(body.times.notes)
    if source.encoding_choices:
        guess = f"The encoding {source.encoding} is a guess; if names look wrong,"
        notes.append(Remark(guess, Remedy("encoding")))
    if len(source.sheets) > 1 and source.sheet and options.sheet is None:
        read = f"The sheet {names.quote(source.sheet)} was read; for another,"
        notes.append(Remark(read, Remedy("sheet")))
    if other_dates and options.time_column is None:
        unused = f"The dates in {names.listing(other_dates)} were not used; to use them,"
        notes.append(Remark(unused, Remedy("time_column")))
    if lines := body.skipped_lines:
        more = f" and {len(lines) - 1:,} more like it" if len(lines) > 1 else ""
        notes.append(Remark(f"Left out, for having no time: line {lines[0]}{more}."))
    return tuple(notes)
