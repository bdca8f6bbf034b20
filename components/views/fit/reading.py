"""The page's data files, read: what was understood of them, and their series."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from analysis.fitting.examples import EXAMPLES
from casedata import ReadOptions, Series, Table, extract_series, read_table
from casedata.flags import format_time
from casedata.meanings import Meaning, likeliest_column, meaning_of, population_in
from casedata.names import listing
from casedata.options import MARK_NAMES, SEPARATOR_NAMES
from casedata.periods import DAY, FIRST
from casedata.remarks import ReadingError, Remark, Remedy
from casedata.request import Conditions, Request, read_request
from casedata.selection import select_rows
from casedata.series import COUNTED_ROWS, WIDE_VALUE
from components.page.state import Page
from components.views.fit import keys
from models.errors import InputError
from service.storage.uploads import Upload, bytes_of

READ_ON_THE_SPOT = 3_000_000  # bytes, once unpacked
UNPACKS = {"xlsx": 5, "ods": 30, "gz": 30, "zip": 30, "bz2": 30, "xz": 30}  # times its size
MOST_LABELS, MOST_RECOGNISED = 4000, 24
PREVIEW_ROWS, PREVIEW_COLUMNS = 5, 40


@dataclass(frozen=True)
class Reading:
    """Small enough to keep, however large the file."""

    understood: dict[str, str] = field(default_factory=dict)  # by the field of ReadOptions
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    rows: int = 0  # that are chosen
    preview: tuple[tuple[str, ...], ...] = ()  # with the headings first
    value_columns: tuple[str, ...] = ()
    likeliest: str = ""  # of them
    meanings: dict[str, Meaning] = field(default_factory=dict)  # by column
    population: float | None = None
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notes: tuple[Remark, ...] = ()
    series: dict[str, Series] = field(default_factory=dict)  # by the text of their requests
    problem: InputError | None = None


def _as_controls(remedy: Remedy) -> str:
    if remedy.option in ("where", "value"):
        return "choose one below, or add them up" if remedy.option == "where" else "choose one"
    label, choices = keys.CORRECTIONS[remedy.option]
    if remedy.found:
        return f"set “{label}” to one of {listing(remedy.found)}"
    keywords = ("1",) if remedy.option == "count" else remedy.keywords
    labels = (choices.get(keyword, keyword) for keyword in keywords)
    wanted = " or ".join(text.lower() if text[1:].islower() else text for text in labels)
    return f"set “{label}” to {wanted}" if wanted else f"set “{label}”"


def for_the_page(said: Remark | InputError) -> str:
    """With the page's controls in place of a command's flags."""
    if isinstance(said, Remark):
        return said.worded(_as_controls)
    return for_the_page(said.remark) if isinstance(said, ReadingError) else said.message


def _summary(table: Table) -> Reading:
    names = {mark: name for name, mark in (SEPARATOR_NAMES | MARK_NAMES).items()}
    found = vars(table) | table.timing._asdict()
    columns = (WIDE_VALUE,) if table.layout == "wide" else table.value_columns[:MOST_LABELS]
    if table.options.count and table.layout != "wide":
        columns = (COUNTED_ROWS, *columns)
    return Reading(
        understood={
            key: names.get(found[key], str(found[key]))
            for key in keys.CORRECTIONS
            if found.get(key) is not None
        },
        choices={
            "sheet": table.sheets,
            "time_column": table.columns[:200] if table.layout == "long" else (),
        },
        value_columns=columns,
        likeliest=likeliest_column(table) or next(iter(columns), ""),
        groups={
            name: labels for name, labels in table.groups.items() if 1 < len(labels) <= MOST_LABELS
        },
        notes=table.notes,
    )


def _read_as(table: Table, times: np.ndarray, series: Series | None) -> Iterator[str]:
    """The days that each of these rows stands for."""
    for time in times.tolist():
        if table.time_kind != "dates":
            yield f"{table.timing.period or DAY} {format_time(time)}"
            continue
        first = last = time
        if series:
            row, periods = series.times.astype(float).searchsorted(time), series.periods
            # A row that is dated by its last day begins the day after the one before.
            first = periods.begins[row] + (series.timing.dated_by != FIRST)
            last = first + periods.ends[row] - periods.begins[row] - 1
        yield " to ".join(dict.fromkeys(str(np.datetime64(int(d), "D")) for d in (first, last)))


def _previewed(reading: Reading, table: Table, where: Conditions, one: Series | None) -> Reading:
    positions = np.arange(table.row_count)
    with suppress(InputError):
        positions = select_rows(table, where).positions
    shown = positions[:PREVIEW_ROWS]
    rows = [cells[:PREVIEW_COLUMNS] for cells in (table.columns, *map(table.cells, shown))]
    if table.layout != "wide":
        times = ("Read as", *_read_as(table, table.body.times.values[shown], one))
        rows = [(time, *cells) for time, cells in zip(times, rows, strict=True)]
    return replace(reading, rows=len(positions), preview=tuple(rows))


def _read(
    data: bytes, name: str, options: ReadOptions, where: Conditions, wanted: tuple[Request, ...]
) -> Reading:
    """Without any `wanted`, the likeliest is tried, so that a choice of rows is asked at once."""
    try:
        table = read_table(data, options, [one.column for one in wanted])
    except InputError as error:
        return Reading(problem=error.with_traceback(None))
    reading, series, meanings = _summary(table), {}, {}
    wanted = wanted or (Request(reading.likeliest),)
    rows = wanted[0].rows(where)
    try:
        for one in wanted:
            found = extract_series(table, one.column or None, one.rows(where))
            series[str(one)] = replace(found, name=one._replace(column=found.name).name)
    except InputError as error:
        reading = replace(reading, problem=error.with_traceback(None))
        return _previewed(reading, table, rows, None)
    for column in {reading.likeliest, wanted[0].column, *reading.value_columns[:MOST_RECOGNISED]}:
        with suppress(InputError):
            meanings[column] = meaning_of(extract_series(table, column, rows), name, rows)
    population = population_in(table, rows)
    reading = replace(reading, series=series, meanings=meanings, population=population)
    return _previewed(reading, table, rows, series[str(wanted[0])])


_read_example = lru_cache(maxsize=32)(_read)


def _upload(page: Page, file: str) -> Upload:
    source = keys.pairs_in(page[keys.FILES]).get(file, "") if file else page[keys.DATA]
    if not source:
        raise InputError("There are no data yet. Open an example or a file under “Data”.")
    return page.tasks.upload(source.removeprefix(keys.UPLOADED))


def source_name(page: Page, file: str = "") -> str:
    """Of the main file, or of a further one. Raises InputError if it is not here."""
    is_example = not file and page[keys.DATA] in EXAMPLES
    return EXAMPLES[page[keys.DATA]].label if is_example else _upload(page, file).name


def reading_of(page: Page, file: str = "") -> Reading:
    """Raises InputError if there is no file, and TooSlowError while a job reads a large one."""
    source, tasks = page[keys.DATA], page.tasks
    requests = map(read_request, keys.pairs_in(page[keys.OBSERVE]).values())
    choices = (
        keys.read_options(page),
        tuple(keys.pairs_in(page[keys.WHERE]).items()),
        tuple(one for one in requests if one.file == file),
    )
    if source in EXAMPLES and not file:
        return _read_example(EXAMPLES[source].table(), "", *choices)
    upload = _upload(page, file)
    size = upload.size * UNPACKS.get(upload.name.lower().rpartition(".")[2], 1)
    return tasks.result(
        f"reading {upload.key} {choices}",
        lambda _: _read(bytes_of(tasks.store, upload), upload.name, *choices),
        slow=size > READ_ON_THE_SPOT,
    )
