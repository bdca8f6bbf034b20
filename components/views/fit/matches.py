"""Which series stands for which target: as the user said, or else as it was recognised."""

from dataclasses import replace

from analysis.fitting.observations import Data, Window, align, read_target, target_for
from casedata import Series
from casedata.request import read_request
from components.page.state import Page
from components.views.fit import keys
from components.views.fit.reading import Reading, for_the_page, reading_of, source_name
from models.errors import InputError


def matches(page: Page, reading: Reading) -> dict[str, str]:
    """The text of a request, by the key of its target."""
    if page[keys.OBSERVE] or reading.likeliest not in reading.meanings:
        return keys.pairs_in(page[keys.OBSERVE])
    return {target_for(reading.meanings[reading.likeliest], page.scenario.model): reading.likeliest}


def matched_series(page: Page, reading: Reading) -> dict[str, Series]:
    """By the key of the target. Raises InputError if any cannot be read."""
    found = {}
    for target, text in matches(page, reading).items():
        request = read_request(text)
        own = reading_of(page, request.file) if request.file else reading
        if own.problem:
            where = source_name(page, request.file) if request.file else "Under “Data”"
            raise InputError(f"{where}: {for_the_page(own.problem)}")
        one = own.series[str(request)]
        if page[keys.FILES]:
            one = replace(one, name=f"{one.name} in {source_name(page, request.file)}")
        found[target] = one
    if not found:
        trouble = for_the_page(reading.problem) if reading.problem else "Choose a column."
        raise InputError(f"Under “Data”: {trouble}")
    return found


def window_of(page: Page) -> Window:
    return Window(page[keys.START], page[keys.UNTIL], page[keys.UNIT])


def data_of(page: Page, reading: Reading) -> Data:
    series = [
        (read_target(key, page.scenario.model, keys.OBSERVE), one)
        for key, one in matched_series(page, reading).items()
    ]
    reported = keys.reported_fractions(page[keys.REPORTED])
    data = align(series, window_of(page), reported, page.scenario.model.period)
    return data.by_increments() if page.is_on(keys.INCREMENTS) else data
