"""The page's data file, read: what was understood of it, and its matched series."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

from analysis.fitting.examples import EXAMPLES
from analysis.fitting.observations import Data, Window, align, read_target
from casedata import ReadOptions, Series, Table, extract_series, read_table
from casedata.names import listing
from casedata.options import MARK_NAMES, SEPARATOR_NAMES
from casedata.remarks import ReadingError, Remark, Remedy
from casedata.series import WIDE_VALUE
from components.page.state import Page
from components.views.fit import keys
from models.errors import InputError
from service.storage.uploads import Upload, bytes_of

READ_ON_THE_SPOT = 3_000_000  # bytes; a workbook unpacks to several times its size
MOST_LABELS = 4000
PREVIEW_ROWS, PREVIEW_COLUMNS = 5, 40


@dataclass(frozen=True)
class Reading:
    """Small enough to keep, however large the file."""

    understood: dict[str, str] = field(default_factory=dict)  # by the field of ReadOptions
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    rows: int = 0
    preview: tuple[tuple[str, ...], ...] = ()  # with the headings first
    value_columns: tuple[str, ...] = ()
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notes: tuple[Remark, ...] = ()
    series: dict[str, Series] = field(default_factory=dict)  # by column
    problem: InputError | None = None


def _as_controls(remedy: Remedy) -> str:
    if remedy.option in ("where", "value"):
        return "choose one below, or add them up" if remedy.option == "where" else "choose one"
    label, choices = keys.CORRECTIONS[remedy.option]
    if remedy.found:
        return f"set “{label}” to one of {listing(remedy.found)}"
    wanted = " or ".join(choices[keyword].lower() for keyword in remedy.keywords)
    return f"set “{label}” to {wanted}" if wanted else f"set “{label}”"


def for_the_page(said: Remark | InputError) -> str:
    """With the page's controls in place of a command's flags."""
    if isinstance(said, Remark):
        return said.worded(_as_controls)
    return for_the_page(said.remark) if isinstance(said, ReadingError) else said.message


def _summary(table: Table) -> Reading:
    names = {mark: name for name, mark in (SEPARATOR_NAMES | MARK_NAMES).items()}
    understood = {name: getattr(table, name) for name in keys.CORRECTIONS}
    return Reading(
        understood={k: names.get(v, str(v)) for k, v in understood.items() if v is not None},
        choices={
            "sheet": table.sheets,
            "time_column": table.columns[:200] if table.layout == "long" else (),
        },
        rows=table.row_count,
        preview=tuple(
            row[:PREVIEW_COLUMNS] for row in (table.columns, *table.preview[:PREVIEW_ROWS])
        ),
        value_columns=table.value_columns[:MOST_LABELS]
        if table.layout == "long"
        else (WIDE_VALUE,),
        groups={
            name: labels for name, labels in table.groups.items() if 1 < len(labels) <= MOST_LABELS
        },
        notes=table.notes,
    )


def _read(
    data: bytes, options: ReadOptions, where: tuple[tuple[str, str], ...], columns: tuple[str, ...]
) -> Reading:
    """Without `columns`, the first is tried, so that a choice of rows is asked for at once."""
    reading = Reading()
    try:
        table = read_table(data, options)
        reading = _summary(table)
        wanted = columns or reading.value_columns[:1] or ("",)
        return replace(
            reading, series={name: extract_series(table, name or None, where) for name in wanted}
        )
    except InputError as error:
        return replace(reading, problem=error.with_traceback(None))


_read_example = lru_cache(maxsize=32)(_read)


def _upload(page: Page) -> Upload:
    if not page[keys.DATA]:
        raise InputError("There are no data yet. Open an example or a file under “Data”.")
    return page.tasks.upload(page[keys.DATA].removeprefix(keys.UPLOADED))


def source_name(page: Page) -> str:
    return EXAMPLES[page[keys.DATA]].label if page[keys.DATA] in EXAMPLES else _upload(page).name


def reading_of(page: Page) -> Reading:
    """Raises InputError if there is no file, and TooSlowError while a job reads a large one."""
    source, tasks = page[keys.DATA], page.tasks
    where = tuple(keys.pairs_in(page[keys.WHERE]).items())
    choices = keys.read_options(page), where, tuple(keys.pairs_in(page[keys.OBSERVE]).values())
    if source in EXAMPLES:
        return _read_example(EXAMPLES[source].table(), *choices)
    upload = _upload(page)
    size = upload.size * (5 if upload.name.lower().endswith(".xlsx") else 1)
    return tasks.result(
        f"reading {upload.key} {choices}",
        lambda _: _read(bytes_of(tasks.store, upload), *choices),
        slow=size > READ_ON_THE_SPOT,
    )


def data_of(page: Page, reading: Reading) -> Data:
    matched = keys.pairs_in(page[keys.OBSERVE])
    if reading.problem:
        raise InputError(f"Under “Data”: {for_the_page(reading.problem)}")
    if not matched:
        raise InputError("Under “Data”, choose a column and say what it counts.")
    model = page.scenario.model
    series = [
        (read_target(key, model, keys.OBSERVE), reading.series[c]) for key, c in matched.items()
    ]
    window = Window(page[keys.START], page[keys.UNTIL], page[keys.UNIT])
    return align(series, window, keys.reported_fractions(page[keys.REPORTED]))
