"""The card that says what each column counts, with further files and the series as read."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np
from dash import html
from dash.development.base_component import Component

from analysis.fitting.observations import target_for, targets
from casedata import Series, names
from casedata.meanings import CASES, NEW, OTHER, Meaning, never_falls, subject_of
from casedata.request import Request, read_request
from components.page.state import Page
from components.views.fit import keys
from components.views.fit.matches import matched_series, matches
from components.views.fit.pictures import date_axis
from components.views.fit.reading import Reading, for_the_page, reading_of, source_name
from components.widgets import blocks
from components.widgets.base import Child
from components.widgets.charts import PALETTE, axis, chart, packed, plain, points
from components.widgets.inputs import Button, Select, Upload
from models.errors import InputError
from models.limits import LARGEST_UPLOAD
from models.scenario.link import join_query

MOST_OWN_LABELS = 30  # of a column by which one target may choose its rows


class _Matcher:
    """Each choice in its lists is a whole `TARGET=REQUEST`, so a new column brings its meaning."""

    def __init__(self, page: Page, reading: Reading) -> None:
        self.page, self.matched, self.readings = page, matches(page, reading), {"": reading}
        self.targets = targets(page.scenario.model)
        for file in keys.pairs_in(page[keys.FILES]):
            with suppress(InputError):
                self.readings[file] = reading_of(page, file)

    def _choice(self, request: Request, replaced: str = "") -> str:
        reading = self.readings.get(request.file, Reading())
        meaning = reading.meanings.get(request.column, Meaning(CASES, NEW))
        told = subject_of(" ".join(label for _, label in request.where)) or OTHER
        meaning = meaning if told == OTHER else meaning._replace(subject=told)
        model, taken = self.page.scenario.model, self.matched.keys() - {replaced}
        wanted = (request.column, target_for(meaning, model), model.watch, *self.targets)
        target = next((key for key in wanted if key in self.targets.keys() - taken), model.watch)
        return join_query([(target, str(request))])

    def _columns(self) -> dict[Request, str]:
        return {
            Request(column, (), file): f"{column} in {source_name(self.page, file)}"
            if file
            else column
            for file, reading in self.readings.items()
            for column in reading.value_columns
        }

    def _own_rows(self, request: Request) -> dict[Request, str]:
        groups = self.readings.get(request.file, Reading()).groups
        conditions = [
            ((column, label),)
            for column, labels in groups.items()
            if len(labels) <= MOST_OWN_LABELS and not names.is_country(column)
            for label in filter(None, labels)
        ]
        return {request._replace(where=()): "As chosen above"} | {
            request._replace(where=where): ", ".join(map(": ".join, where))
            for where in filter(None, (*conditions, request.where))
        }

    def row(self, target: str) -> Component:
        request, key = read_request(self.matched[target]), f"{keys.OBSERVE}.{target}"
        chosen = join_query([(target, str(request))])

        def select(part: str, label: str, options: Mapping[Request, str]) -> Component:
            listed = {
                chosen if other == request else self._choice(other, target): text
                for other, text in options.items()
            }
            return Select(f"{key}.{part}", label, chosen, listed)

        columns = {one._replace(where=request.where): t for one, t in self._columns().items()}
        counts = {join_query([(other, str(request))]): t for other, t in self.targets.items()}
        rows = self._own_rows(request)
        is_one_of_several = len(self.matched) > 1 or bool(request.where)
        return html.Div(
            [
                select("column", "Column", {request: request.column} | columns),
                Select(f"{key}.target", "counts", chosen, counts),
                select("rows", "Rows", rows) if len(rows) > 1 and is_one_of_several else None,
                Button("Remove", {f"{keys.OBSERVE}.remove": target}) if is_one_of_several else None,
            ],
            className="toolbar range ruled match",
        )

    def adder(self) -> Component:
        # A match that was only recognised is written down with the first that is added.
        so_far = "" if self.page[keys.OBSERVE] else join_query(self.matched.items()) + "&"
        options = {so_far + self._choice(one): text for one, text in self._columns().items()}
        return Select(f"{keys.OBSERVE}.add", "Also fit", "", {"": "Choose a column"} | options)


def _file_picker(file: str, label: str) -> Component:
    return Upload(
        name=f"{keys.FILES}.{file}", prefix=keys.UPLOADED, also={}, limit=LARGEST_UPLOAD,
        id=f"data-{file}", label=label,
    )  # fmt: skip


def _further_files(page: Page) -> Iterator[Child]:
    files = keys.pairs_in(page[keys.FILES])
    for file in files:
        kept = {
            t: r
            for t, r in keys.pairs_in(page[keys.OBSERVE]).items()
            if read_request(r).file != file
        }
        close = Button(
            "Close", {f"{keys.FILES}.{file}": None, keys.OBSERVE: join_query(kept.items())}
        )
        try:
            problem = reading_of(page, file).problem
            yield blocks.toolbar(source_name(page, file), close)
            yield blocks.notice(for_the_page(problem)) if problem else None
        except InputError as lost:
            yield blocks.notice(lost.message, close)
            yield _file_picker(file, "Choose it again")
    if spare := [file for file in keys.FURTHER_FILES if file not in files]:
        yield blocks.fold(
            "Add a file",
            blocks.hint(
                "For deaths or recoveries that come in a file of their own. It is read with the "
                "same choice of rows; then choose its column under “Also fit”."
            ),
            _file_picker(spare[0], "Choose another file"),
        )


def _as_read(page: Page, series: Mapping[str, Series]) -> Iterator[Child]:
    has_dates, traces = next(iter(series.values())).has_dates, []
    for one, colour in zip(series.values(), PALETTE, strict=False):
        trace = points((), one.values, plain(one.name), colour, size=5)
        trace["x"] = (
            np.datetime_as_string(one.times).tolist() if one.has_dates else packed(one.times)
        )
        traces.append(trace)
    unit = next(iter(series.values())).timing.period or page.scenario.model.period
    x = date_axis() if has_dates else axis(f"Time ({unit}s)")
    yield chart("data", "The data as read", traces, x, axis("People"), uirevision=str(list(series)))
    yield blocks.hint(
        "These are the numbers as they were read. An empty cell is missing, not zero."
    )
    for target, one in series.items():
        # A compartment that nobody leaves is itself a running total.
        model = page.scenario.model
        is_left = any(flow.source == target for flow in (*model.flows, *model.whole.flows))
        if (target.startswith(f"{NEW}.") or is_left) and never_falls(one.values):
            yield blocks.notice(
                f"{one.name} only rises. If it is a running total, match it to one."
            )
        yield from (blocks.notice(f"{one.name}: {for_the_page(flag.remark)}") for flag in one.flags)


def matching_card(page: Page, reading: Reading) -> Component:
    matcher, series = _Matcher(page, reading), {}
    trouble = None
    try:
        series = matched_series(page, reading)
    except InputError as error:
        trouble = None if reading.problem else blocks.notice(error.message)
    section = keys.FULL if len(series) > 1 else keys.GUIDED
    return blocks.card(
        "What the columns count",
        *map(matcher.row, matcher.matched),
        html.Div(trouble),
        blocks.toolbar(
            Button(
                "Go on to the fit",
                {keys.SECTION: section},
                className="primary",
                disabled=not series,
            ),
            matcher.adder(),
        ),
        html.Div(list(_as_read(page, series)) if series else None),
        html.Div(list(_further_files(page)), className="further-files"),
    )
