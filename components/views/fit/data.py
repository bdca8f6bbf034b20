"""The Data section: choose a file, check how it was read, and match its columns to the model."""

from collections.abc import Iterator

from dash import html
from dash.development.base_component import Component

from analysis.fitting.examples import EXAMPLES, Example
from casedata import EVERY, AmbiguityError
from casedata.remarks import ReadingError
from components.page.state import BASELINE, Page
from components.parts.deferred import deferred
from components.views.fit import keys
from components.views.fit.matching import matching_card
from components.views.fit.reading import Reading, for_the_page, reading_of, source_name
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.displays import Table
from components.widgets.inputs import Button, ScenarioLink, Select, TextBox, Upload
from models.errors import UserError
from models.limits import LARGEST_UPLOAD
from models.scenario.link import join_query


def example_query(key: str, example: Example) -> str:
    settings = {keys.SECTION: keys.FULL, keys.DATA: key, BASELINE: example.scenario}
    settings |= {f"fit.{name}": text for name, text in example.settings.items()}
    if settings[keys.SECTION] == keys.FULL:
        settings[keys.RUN] = example.scenario
    return f"{example.scenario}&view=fit&{join_query(settings.items())}"


def _source_card(page: Page) -> Component:
    links = (ScenarioLink(e.label, example_query(key, e), "button") for key, e in EXAMPLES.items())
    try:
        source_name(page)
        fresh = keys.FRESH_FILE
    except UserError:
        fresh = {}  # a file that replaces a lost upload keeps the link's settings
    return blocks.card(
        "Case data",
        Upload(name=keys.DATA, prefix=keys.UPLOADED, also=fresh, limit=LARGEST_UPLOAD),
        blocks.hint(
            "CSV, JSON, xlsx, ods, gz or zip, as you downloaded it. Only this browser can see it, "
            "and it expires."
        ),
        blocks.toolbar("Or try an example:", *links),
    )


def _correction(page: Page, reading: Reading, field: str) -> Component:
    key, (label, choices) = f"fit.{field}", keys.CORRECTIONS[field]
    found, problem = reading.understood.get(field, ""), reading.problem
    listed = reading.choices.get(field, ())
    if isinstance(problem, AmbiguityError) and problem.field == field:
        listed = problem.choices
    options = choices or {name: name for name in (*listed, page[key]) if name}
    if field == "missing":
        return TextBox(key, label, page[key], example="such as -99; n.r.")
    if field in ("header_row", "encoding") and not listed:
        return TextBox(key, label, page[key], example=found)
    automatic = f"{choices.get(found, found)} (found)" if found and not page[key] else "Work it out"
    return Select(key, label, page[key], {"": automatic} | options)


def _row_picker(column: str, labels: tuple[str, ...], chosen: str) -> Component:
    options = {"": "Any", EVERY: "All, added up"} | {
        name: name for name in sorted({*labels, chosen} - {"", EVERY})
    }
    return Select(f"{keys.WHERE}.{column}", column, chosen, options)


def _options_named(reading: Reading) -> Iterator[str]:
    """Those that a note or a refusal points to, and which must therefore be in sight."""
    remarks = [*reading.notes, *(f.remark for one in reading.series.values() for f in one.flags)]
    if isinstance(reading.problem, ReadingError):
        remarks.append(reading.problem.remark)
    for remedy in filter(None, (remark.remedy for remark in remarks)):
        yield from (one.option for one in (remedy, remedy.otherwise) if one)


def _understanding(page: Page, reading: Reading) -> Iterator[Child]:
    problem, where = reading.problem, keys.pairs_in(page[keys.WHERE])
    groups, asked = dict(reading.groups), problem.field if problem else ""
    in_front = list(where)
    if isinstance(problem, AmbiguityError) and problem.column:
        groups.setdefault(problem.column, problem.choices)
        in_front.append(problem.column)
    pickers = {
        c: _row_picker(c, groups.get(c, ()), where.get(c, ""))
        for c in (*in_front, *list(groups)[:12])
    }
    fields = [
        f
        for f in keys.CORRECTIONS
        if f != "sheet" or reading.choices.get(f) or page["fit.sheet"] or asked == f
    ]
    corrections = {field: _correction(page, reading, field) for field in fields}
    close = Button("Close", {keys.DATA: None, **keys.FRESH_FILE})
    yield html.Div([html.H2(source_name(page)), close], className="heading")
    if page[keys.DATA] in EXAMPLES:
        yield blocks.hint(EXAMPLES[page[keys.DATA]].credit)
    yield html.Div(blocks.notice(for_the_page(problem)) if problem else None)
    wanted = dict.fromkeys(
        (asked, *_options_named(reading), *(f for f in fields if page[f"fit.{f}"]))
    )
    yield blocks.toolbar(
        *(pickers.pop(c) for c in dict.fromkeys(in_front)),
        *(corrections.pop(field) for field in wanted if field in corrections),
    )
    if reading.preview:
        headings, *rows = reading.preview
        yield html.Div(Table([name or "(no name)" for name in headings], rows), className="preview")
        count = f"The first {len(rows)} of {reading.rows:,} {'chosen ' if where else ''}rows."
        said = [count] * (len(rows) < reading.rows) + [for_the_page(n) for n in reading.notes]
        yield blocks.hint(" ".join(said))
    yield blocks.fold(
        "Correct how the file is read",
        html.Div([*corrections.values(), *pickers.values()], className="fields"),
    )


def _file_cards(page: Page) -> Iterator[Child]:
    reading = reading_of(page)
    yield html.Section(list(_understanding(page, reading)), className="card")
    if reading.meanings or (reading.value_columns and page[keys.OBSERVE]):
        yield matching_card(page, reading)


def render(page: Page) -> Component:
    cards = (
        deferred(page, "data", "Reading the file", lambda: _file_cards(page))
        if page[keys.DATA]
        else None
    )
    return html.Div([_source_card(page), cards])
