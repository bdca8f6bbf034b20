"""The Data section: choose a file, check how it was read, and match its columns to the model."""

from collections.abc import Iterator, Mapping

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.fitting.examples import EXAMPLES, Example
from analysis.fitting.observations import targets
from casedata import EVERY, AmbiguityError
from components.page.state import BASELINE, Page
from components.parts.deferred import deferred
from components.views.fit import keys
from components.views.fit.reading import Reading, for_the_page, reading_of, source_name
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import PALETTE, axis, chart, packed, plain, points
from components.widgets.displays import Table
from components.widgets.inputs import Button, ScenarioLink, Select, TextBox, Upload
from models.errors import UserError
from models.limits import LARGEST_UPLOAD
from models.scenario.link import join_query


def example_query(key: str, example: Example) -> str:
    settings = [(f"fit.{name}", text) for name, text in example.settings.items()]
    settings += [(BASELINE, example.scenario), (keys.RUN, example.scenario)]
    return (
        f"{example.scenario}&view=fit&{keys.SECTION}=fit&{keys.DATA}={key}&{join_query(settings)}"
    )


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
            "CSV, TSV or xlsx, as you downloaded it. Only this browser can see it, and it expires."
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
    if field in ("header_row", "encoding") and not listed:
        return TextBox(key, label, page[key], example=found)
    automatic = f"{choices.get(found, found)} (found)" if found and not page[key] else "Work it out"
    return Select(key, label, page[key], {"": automatic} | options)


def _row_picker(column: str, labels: tuple[str, ...], chosen: str) -> Component:
    options = {"": "Any", EVERY: "All, added up"} | {
        name: name for name in sorted({*labels, chosen} - {"", EVERY})
    }
    return Select(f"{keys.WHERE}.{column}", column, chosen, options)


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
    close = Button("Close", {keys.DATA: None, **keys.FRESH_FILE}, undoable=True)
    yield html.Div([html.H2(source_name(page)), close], className="heading")
    if page[keys.DATA] in EXAMPLES:
        yield blocks.hint(EXAMPLES[page[keys.DATA]].credit)
    yield html.Div(blocks.notice(for_the_page(problem)) if problem else None)
    yield blocks.toolbar(
        corrections.pop(asked, None), *(pickers.pop(c) for c in dict.fromkeys(in_front))
    )
    if reading.preview:
        headings, *rows = reading.preview
        yield html.Div(Table([name or "(no name)" for name in headings], rows), className="preview")
        yield blocks.hint(
            f"The first {len(rows)} of {reading.rows:,} rows. ",
            " ".join(map(for_the_page, reading.notes)),
        )
    yield blocks.fold(
        "Correct how the file is read",
        html.Div([*corrections.values(), *pickers.values()], className="fields"),
    )


def _match_row(page: Page, target: str, column: str, columns: Mapping[str, str]) -> Component:
    share = keys.pairs_in(page[keys.REPORTED]).get(target, "1")
    return html.Div(
        [
            Select(
                f"{keys.OBSERVE}.{target}.column", "Column", column, {column: column, **columns}
            ),
            Select(
                f"{keys.OBSERVE}.{target}.target", "counts", target, targets(page.scenario.model)
            ),
            TextBox(f"{keys.REPORTED}.{target}", "Share reported", share),
            Button("Remove", {f"{keys.OBSERVE}.remove": target}),
        ],
        className="toolbar range ruled",
    )


def _as_read(reading: Reading) -> Iterator[Child]:
    has_dates, traces = next(iter(reading.series.values())).has_dates, []
    for one, colour in zip(reading.series.values(), PALETTE, strict=False):
        trace = points((), one.values, plain(one.name), colour, size=5)
        trace["x"] = np.datetime_as_string(one.times).tolist() if has_dates else packed(one.times)
        traces.append(trace)
    x = (
        axis("Date", type="date", hoverformat="%Y-%m-%d")
        if has_dates
        else axis("Time, in the file's unit")
    )
    yield chart(
        "data", "The data as read", traces, x, axis("People"), uirevision=str(list(reading.series))
    )
    yield blocks.hint(
        "These are the numbers as they were read. An empty cell is missing, not zero."
    )
    for one in reading.series.values():
        yield from (blocks.notice(f"{one.name}: {for_the_page(flag.remark)}") for flag in one.flags)


def _matching(page: Page, reading: Reading) -> Iterator[Child]:
    matched, columns = (
        keys.pairs_in(page[keys.OBSERVE]),
        {name: name for name in reading.value_columns},
    )
    yield from (_match_row(page, target, column, columns) for target, column in matched.items())
    for target, column in matched.items():
        one = reading.series.get(column)
        # A compartment that nobody leaves is itself a running total.
        can_fall = target.startswith("new.") or any(
            f.source == target for f in page.scenario.model.flows
        )
        if one and can_fall and one.looks_cumulative:
            yield blocks.notice(
                f"{column} mostly rises. If it is a running total, match it to one."
            )
    ready = bool(matched) and not reading.problem
    yield blocks.toolbar(
        Select(f"{keys.OBSERVE}.add", "Add", "", {"": "Choose a column"} | columns),
        Button("Go on to the fit", {keys.SECTION: "fit"}, className="primary", disabled=not ready),
    )
    if ready:
        yield from _as_read(reading)


def _file_cards(page: Page) -> Iterator[Child]:
    reading = reading_of(page)
    yield html.Section(list(_understanding(page, reading)), className="card")
    if reading.value_columns:
        yield blocks.card("What the columns count", *_matching(page, reading))


def render(page: Page) -> Component:
    cards = (
        deferred(page, "data", "Reading the file", lambda: _file_cards(page))
        if page[keys.DATA]
        else None
    )
    return html.Div([_source_card(page), cards])
