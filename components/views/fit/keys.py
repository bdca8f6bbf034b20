"""The Fit view's link keys: what each holds, and how it is edited."""

import re
from dataclasses import replace
from functools import partial

from analysis.fitting.change_keys import change_titles, is_change
from analysis.fitting.examples import EXAMPLES
from analysis.fitting.guided import read_changes, read_infectious_days
from analysis.fitting.losses import LOSSES
from analysis.fitting.observations import read_target
from analysis.fitting.problem import MOST_FREE
from analysis.fitting.search import MOST_STARTS, USUAL_STARTS
from analysis.fitting.suggestions import (
    read_bounds,
    read_free_key,
    read_population,
    usual_bounds,
    usual_free,
)
from casedata import ReadOptions
from casedata.options import MARK_NAMES, SEPARATOR_NAMES
from casedata.period_labels import CDC, ISO
from casedata.periods import DAYS_IN, FIRST, LAST, SKIPPED, SUMMED
from components.page.settings import Setting, counted, one_of, optional_number, switch
from components.page.state import Page
from models.declaration.model import Model
from models.errors import InputError
from models.numbers import read_number, spell
from models.scenario.link import join_query, read_count, read_option, read_scenario, split_query
from models.scenario.spans import Span, spell_span

SECTION, DATA, WHERE, OBSERVE = "fit.section", "fit.data", "fit.where", "fit.observe"
REPORTED, FREE, LOSS, STARTS = "fit.reported", "fit.free", "fit.loss", "fit.starts"
START, UNTIL, UNIT, POPULATION = "fit.start", "fit.until", "fit.unit", "fit.population"
RUN = "fit.run"  # the scenario from which the fit that is shown set out
HELD_OUT = "fit.holdout"
INCREMENTS, EARLIER = "fit.increments", "fit.earlier"
INFECTIOUS, SHARE, CHANGES = "fit.infectious", "fit.share", "fit.changes"  # of the guided fit
FILES = "fit.files"  # further uploads, each under the name by which a request knows it
GUIDED, FULL, MEMORY = "guided", "fit", "memory"  # sections
UPLOADED = "upload-"
MOST_SERIES = 6
FURTHER_FILES = [f"file{number}" for number in range(2, MOST_SERIES + 1)]

_HANDLE = re.compile(f"{UPLOADED}[0-9a-f]{{12}}")

# Corrections to the reader, by the field of ReadOptions: a label, and any fixed choices.
CORRECTIONS: dict[str, tuple[str, dict[str, str]]] = {
    "time_column": ("Time column", {}),
    "time_kind": ("Times are", {"dates": "Dates", "numbers": "Plain numbers"}),
    "period": ("A time counts", {period: f"{period.capitalize()}s" for period in DAYS_IN}),
    "dated_by": ("A period is dated by", {FIRST: "Its first day", LAST: "Its last day"}),
    "weeks": ("Weeks", {ISO: "ISO, from Monday", CDC: "CDC (MMWR), from Sunday"}),
    "gaps": ("A count after a gap covers", {SUMMED: "The whole gap", SKIPPED: "One period"}),
    "count": ("Each row is", {"0": "A time", "1": "A case"}),
    "missing": ("Codes for missing", {}),
    "date_order": ("Date order", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "decimal_mark": ("Decimal mark", {"point": "Point (6.5)", "comma": "Comma (6,5)"}),
    "separator": ("Separator", {name: name.capitalize() for name in SEPARATOR_NAMES}),
    "layout": (
        "Layout",
        {
            "long": "A row for each time",
            "wide": "A column for each time",
            "grid": "Years by months",
        },
    ),
    "sheet": ("Sheet", {}),
    "header_row": ("Header line", {}),
    "encoding": ("Encoding", {}),
}


def read_options(page: Page) -> ReadOptions:
    given = {field: page[f"fit.{field}"].strip() or None for field in CORRECTIONS}
    header = given.pop("header_row")
    given["separator"] = SEPARATOR_NAMES.get(given["separator"] or "")
    given["decimal_mark"] = MARK_NAMES.get(given["decimal_mark"] or "")
    line = None if header is None else _read_line(header)
    count, codes = given.pop("count") == "1", (given.pop("missing") or "").split(";")
    missing = tuple(filter(None, map(str.strip, codes)))
    return ReadOptions(header_row=line, count=count, missing=missing, **given)  # type: ignore[arg-type]


def _read_line(text: str) -> int:
    return read_count(text, "fit.header_row", 0, 10**6, "The header line")


def _correction(field: str) -> Setting:
    key, choices = f"fit.{field}", CORRECTIONS[field][1]

    def check(text: str) -> None:
        if text.strip() and choices:
            read_option(text, key, choices)
        elif text.strip() and field == "header_row":
            _read_line(text)

    return Setting(key, "", check)


def pairs_in(text: str) -> dict[str, str]:
    """Columns and labels may hold any character, so lists of them are queries of their own."""
    return dict(split_query("?" + text))


def _check_source(text: str) -> None:
    if text and not _HANDLE.fullmatch(text):
        read_option(text, DATA, EXAMPLES)


def _check_files(text: str) -> None:
    for file, handle in pairs_in(text).items():
        if file not in FURTHER_FILES or not _HANDLE.fullmatch(handle):
            raise InputError("That is not an uploaded file.", FILES)


def _edit_entry(key: str, page: Page, name: str, text: str) -> str:
    """An empty text removes it."""
    entries = pairs_in(page[key]) | {name: text}
    return join_query(entry for entry in entries.items() if entry[1])


def _check_observed(text: str, model: Model) -> None:
    for key in pairs_in(text):
        read_target(key, model, OBSERVE)
    if len(pairs_in(text)) > MOST_SERIES:
        raise InputError(f"At most {MOST_SERIES} columns can be fitted at once.", OBSERVE)


def _edit_observed(page: Page, part: str, text: str) -> str:
    """The part is `remove`, with a target. Or the text is a match, to `add` or to take the place
    of the one that TARGET.LIST names."""
    matched, old = pairs_in(page[OBSERVE]), part.rpartition(".")[0]
    if part == "remove":
        matched.pop(text, None)
        return join_query(matched.items())
    new = pairs_in(text)
    for target in new if old in matched else ():  # if another column has that target, they swap
        matched = {{old: target, target: old}.get(key, key): c for key, c in matched.items()}
    return join_query((matched | new).items())


def reported_fractions(text: str) -> dict[str, float]:
    return {
        key: read_number(share, REPORTED, 1e-9, 1, "The reported share")
        for key, share in pairs_in(text).items()
    }


def _edit_reported(page: Page, target: str, text: str) -> str:
    shares = pairs_in(page[REPORTED]) | {target: text.strip()}
    return join_query((key, share) for key, share in shares.items() if share not in ("", "1"))


def _read_free(text: str, model: Model) -> dict[str, Span | None]:
    """`KEY` or `KEY,LOW,HIGH`, with semicolons between. None stands for the suggested bounds."""
    free: dict[str, Span | None] = {}
    for entry in text.split(";") if text else usual_free(model):
        name, *ends = entry.split(",")
        key = read_free_key(name.strip(), model, FREE)
        if len(ends) not in (0, 2) or len(free) == MOST_FREE:
            raise InputError(f"Give up to {MOST_FREE} free numbers, as KEY or KEY,LOW,HIGH.", FREE)
        free[key] = read_bounds(key, ends[0], ends[1], model, FREE) if ends else None
    return free


def population(page: Page) -> float | None:
    return read_population(page[POPULATION], POPULATION)


def free_spans(page: Page) -> tuple[Span, ...]:
    """Suggested bounds follow the scenario from which the fit sets out."""
    scenario, free = page.scenario, _read_free(page[FREE], page.scenario.model)
    # A change that was removed from the scenario is no longer free.
    kept = [key for key in free if not is_change(key) or key in change_titles(scenario)]
    return tuple(
        free.get(key) or usual_bounds(scenario, key, population(page))
        for key in kept or usual_free(scenario.model)
    )


def _edit_free(page: Page, part: str, text: str) -> str:
    """The part is `add`, `remove`, KEY.low or KEY.high."""
    model, (key, _, end) = page.scenario.model, part.rpartition(".")
    free = _read_free(page[FREE], model)
    if part == "add":
        free.setdefault(read_free_key(text, model, FREE))
    elif part == "remove":
        free.pop(text, None)
    for span in free_spans(page):
        if span.key == key:
            ends = (text, spell(span.high)) if end == "low" else (spell(span.low), text)
            free[key] = read_bounds(key, *ends, model, FREE)
    return ";".join(spell_span(span) if span else key for key, span in free.items())


def _check_run(text: str, model: Model) -> None:
    if read_scenario(text).model.source != model.source:
        raise InputError("That fit belongs to another model.", RUN)


_SOURCE = Setting(DATA, "", _check_source, is_private=lambda text: text.startswith(UPLOADED))
_OF_THE_FILE = (
    Setting(WHERE, "", pairs_in, edit=partial(_edit_entry, WHERE)),
    Setting(FILES, "", _check_files, edit=partial(_edit_entry, FILES), is_private=bool),
    *map(_correction, CORRECTIONS),
)
_OF_THE_FIT = (
    Setting(OBSERVE, "", str, fits=_check_observed, travels=True, edit=_edit_observed),
    Setting(REPORTED, "", reported_fractions, edit=_edit_reported),
    *(Setting(key, "", str) for key in (START, UNTIL)),
    optional_number(UNIT, "The days in a unit of time"),
    Setting(POPULATION, "", lambda text: read_population(text, POPULATION)),
    Setting(INFECTIOUS, "", lambda text: read_infectious_days(text, INFECTIOUS)),
    Setting(
        SHARE, "", lambda text: text.strip() and read_number(text, SHARE, 1e-9, 1, "The share")
    ),
    Setting(CHANGES, "", lambda text: read_changes(text, CHANGES)),
    switch(INCREMENTS),
    Setting(FREE, "", str, fits=_read_free, travels=True, edit=_edit_free),
    one_of(LOSS, LOSSES),
    counted(STARTS, USUAL_STARTS, 1, MOST_STARTS, "The number of starts"),
)
# A result on show must be that of the settings on show.
SETTINGS = (
    *(replace(s, resets=(RUN,)) for s in (_SOURCE, *_OF_THE_FILE, *_OF_THE_FIT)),
    Setting(RUN, "", str, fits=_check_run, travels=True),
)
# These decide nothing in a fit.
AFTER_THE_FIT = (
    optional_number(HELD_OUT, "The days held out"),
    Setting(EARLIER, "7", lambda text: read_number(text, EARLIER, 0, 3650, "The number of days")),
)
FRESH_FILE: dict[str, str | None] = dict.fromkeys(s.key for s in (*_OF_THE_FILE, *_OF_THE_FIT))
