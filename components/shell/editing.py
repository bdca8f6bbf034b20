"""Reads a link into a page, and applies what the user did to it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from components.page.edits import FILE, PRESET
from components.page.settings import Setting
from components.page.state import BASELINE, ZOOM, Page
from components.views.compare.pins import edit_pins
from components.views.editor.edits import edit_model
from components.views.explore.changes import edit_changes
from components.views.explore.tiles import SHOWN
from models.declaration.model import Model
from models.errors import InputError
from models.numbers import quoted
from models.scenario.definitions import in_full, without_repeats
from models.scenario.file import read_scenario_file
from models.scenario.link import (
    HALF_A_CHARACTER,
    join_query,
    read_pairs,
    read_scenario,
    scenario_from,
    scenario_pairs,
    split_query,
    with_key,
    write_scenario,
)
from models.scenario.pins import Pin, read_pin, spell_pin, with_pin
from models.scenario.presets import opening_scenario
from models.scenario.scenario import Scenario
from models.scenario.spans import quantities
from models.text_files import from_base64

Declared = Mapping[str, Setting]


class LeftOut(NamedTuple):
    """A key of a link that could not be used."""

    key: str
    reason: str

    @property
    def notice(self) -> str:
        return f"The link's {quoted(self.key)} was left out. {self.reason}"


def _check_setting(key: str, text: str, declared: Declared, model: Model) -> None:
    if key not in declared:
        raise InputError(f"{quoted(key)} is not a setting of this page.", key)
    setting = declared[key]
    setting.check(text)
    if setting.fits and text != setting.default:
        setting.fits(text, model)


def open_link(query: str, declared: Declared) -> tuple[Page, list[LeftOut]]:
    """The page for all that is valid in a link, and each key that is not."""
    try:
        link = read_pairs(in_full(split_query(query)))
    except InputError as error:
        link = replace(read_pairs(()), problems=(error,))
    problems = [LeftOut(problem.field, problem.message) for problem in link.problems]
    settings = {key: setting.default for key, setting in declared.items()}
    pins: tuple[Pin, ...] = ()
    for key, text in link.page:
        try:
            if key == "pin":
                pins = with_pin(pins, read_pin(text))
            else:
                _check_setting(key, text, declared, link.scenario.model)
                settings[key] = text
        except InputError as error:
            problems.append(LeftOut(key, error.message))
    return Page(link.scenario, settings, pins), problems


def open_address(query: str, declared: Declared) -> tuple[Page, list[LeftOut]]:
    """As `open_link`, but a bare address opens on a town, and not on the format's defaults."""
    page, left_out = open_link(query, declared)
    if left_out or "model=" in query or split_query(query):  # the cheap tests first
        return page, left_out
    town = _with_baseline(page, opening_scenario(page.scenario.model))
    return _set_keys(town, {SHOWN: town.scenario.model.watch}, declared), []


def write_link(page: Page, declared: Declared) -> str:
    changed = [(key, text) for key, text in page.settings.items() if text != declared[key].default]
    pins = [("pin", spell_pin(pin)) for pin in page.pins]
    # Pins travel to other links, so they must not refer to a definition in a setting.
    return join_query(without_repeats((*scenario_pairs(page.scenario), *pins, *changed)))


def _open_file(encoded: str, declared: Declared) -> Page:
    page, left_out = open_link(read_scenario_file(from_base64(encoded)), declared)
    if left_out:
        raise InputError(f"The file was not opened. {left_out[0].reason}")
    return page


def _with_baseline(page: Page, scenario: Scenario) -> Page:
    baseline = "" if scenario == Scenario.default(scenario.model) else write_scenario(scenario)
    return Page(scenario, {**page.settings, BASELINE: baseline, ZOOM: ""}, page.pins)


def _refitted(page: Page, declared: Declared, keep: bool) -> Page:
    """Ranges and choices belong to a model. With `keep`, those that still fit it stay."""
    settings = dict(page.settings)
    for key, setting in declared.items():
        if setting.fits:
            settings[key] = setting.default
            with suppress(InputError):
                _check_setting(key, page[key], declared, page.scenario.model)
                settings[key] = page[key] if keep or setting.travels else setting.default
    return replace(page, settings=settings)


def _set_keys(page: Page, edits: Mapping[str, str | None], declared: Declared) -> Page:
    # A total's start or order takes the place of its groups'.
    totals = tuple(f"{key}." for key in edits if key.startswith(("init.", "order.")))
    kept = (pair for pair in scenario_pairs(page.scenario) if pair[0] not in edits)
    pairs = tuple(pair for pair in kept if not pair[0].startswith(totals))
    changed = {}
    for key, text in edits.items():
        whole = ".".join(key.split(".")[:2])
        if key in declared:
            changed[key] = declared[key].default if text is None else text
        elif whole in declared and (edit := declared[whole].edit):
            changed[whole] = edit(page, key.removeprefix(f"{whole}."), text or "")
        elif text is not None and (text.strip() or key != "step"):
            pairs += ((key, text),)
    scenario = scenario_from(pairs)
    for key, text in changed.items():
        _check_setting(key, text, declared, scenario.model)
    outdated = (
        other
        for key, text in changed.items()
        if text != page[key]
        for other in declared[key].resets
    )
    defaults = {key: declared[key].default for key in outdated}
    return Page(scenario, {**page.settings, **defaults, **changed}, page.pins)


def is_a_plain_move(model: Model, edits: Mapping[str, str | None]) -> bool:
    """Of one slider, which nothing else follows."""
    if len(edits) != 1 or model.groups or model.start_formulas:
        return False
    ((key, text),) = edits.items()
    return text is not None and key in quantities(model)


def apply_edits(page: Page, edits: Mapping[str, str | None], declared: Declared) -> Page:
    """All of the edits, or an InputError. None, or an empty step, restores a default."""
    if HALF_A_CHARACTER.search("".join(f"{key}{text}" for key, text in edits.items())):
        raise InputError("This text holds a broken character; type it again.")
    key, text = next(iter(edits.items()), ("", None))
    if is_a_plain_move(page.scenario.model, edits):
        return Page(with_key(page.scenario, key, text or ""), page.settings, page.pins)
    if key == FILE:
        return _open_file(text or "", declared)
    if key == PRESET:
        others = {other: edit for other, edit in edits.items() if other != PRESET}
        edited = _set_keys(_with_baseline(page, read_scenario(text or "")), others, declared)
    elif key == "model":
        edited = _with_baseline(
            page, opening_scenario(scenario_from((("model", text or ""),)).model)
        )
    elif key.startswith("change."):
        own = {one: edit for one, edit in edits.items() if one.startswith("change.")}
        edited = replace(page, scenario=edit_changes(page.scenario, own))
        if others := {one: edit for one, edit in edits.items() if one not in own}:
            edited = _set_keys(edited, others, declared)
    elif key.startswith("pin."):
        edited = edit_pins(page, key, text or "")
    elif key.startswith("model."):
        edited = edit_model(page, key.removeprefix("model."), text or "")
    else:
        edited = _set_keys(page, edits, declared)
    if edited.scenario.model.source == page.scenario.model.source:
        return edited
    is_revision = key.startswith("model.") and key not in ("model.template", "model.file")
    return _refitted(edited, declared, keep=is_revision)
