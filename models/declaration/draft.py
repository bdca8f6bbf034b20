"""A model file under revision. Its layout and comments survive each edit."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, count
from typing import Any, Self

import tomlkit
from tomlkit.exceptions import TOMLKitError

from models.declaration.caches import model_cache
from models.declaration.controls import MAIN_CONTROLS
from models.declaration.model import CUSTOM, GIVEN_NAMES, SHARE, Model
from models.declaration.packing import LARGEST_MODEL_FILE
from models.declaration.reader import read_model
from models.declaration.roles import PARAMETERS
from models.declaration.stays import STAGES, TAIL
from models.equations.reading import read_equations
from models.errors import InputError
from models.formula.expression import names_in
from models.formula.parser import NAME, parse_formula, renamed
from models.text_files import decode
from models.toml_checks import read_toml, strict_toml

NEW_PARAMETER = {"value": 0.1, "high": 1}
NEW_SHAPES = {STAGES: 3, TAIL: 0.8}


def short(value: float) -> float:
    """So that a file has 3, and not 3.0."""
    return int(value) if float(value).is_integer() else value


def _inline(fields: Mapping[str, Any]) -> Any:
    return tomlkit.value("{ " + tomlkit.dumps(fields).strip().replace("\n", ", ") + " }")


class Draft:
    def __init__(self, source: str) -> None:
        read_toml(source)  # its message is the clearer
        try:
            self.document: Any = tomlkit.parse(strict_toml(source))
        except (TOMLKitError, RecursionError) as error:
            raise InputError(f"The model file cannot be edited: {error}.", "def") from None

    @classmethod
    def of(cls, model: Model) -> Self:
        return cls(file_text(model))

    def table(self, name: str) -> Any:
        if name not in self.document:
            self.document[name] = tomlkit.table()
        return self.document[name]

    def declare(self, table: str, name: str, fields: Mapping[str, Any]) -> None:
        self.table(table)[name] = _inline(fields)

    def set_value(self, key: str, value: float | Sequence[float]) -> None:
        """A sequence has a value for each group."""
        parameter = self.table("parameters")[key]
        parameter["value"] = list(map(short, value)) if isinstance(value, Sequence) else value
        parameter.pop("unset", None)

    def add_flow(self, fields: Mapping[str, Any]) -> None:
        self.document["flows"].append({key: value for key, value in fields.items() if value})

    def _shapes(self) -> Iterator[tuple[Any, str]]:
        """Each flow whose stay a parameter shapes, with its key."""
        for flow in self.document["flows"]:
            yield from ((flow, kind) for kind in NEW_SHAPES if isinstance(flow.get(kind), str))

    def _formulas(self) -> Iterator[tuple[Any, str]]:
        """Each table that holds a formula, with its key."""
        yield from ((flow, "rate") for flow in self.document["flows"])
        yield from self._shapes()
        for table in self.document["compartments"].values():
            yield from ((table, k) for k in ("initial", "order") if isinstance(table.get(k), str))
        options = (choice["options"] for choice in self.document.get("choices", {}).values())
        for table in (self.document.get("terms", {}), *options):
            yield from ((table, key) for key in list(table))

    def used_names(self) -> list[str]:
        names: list[str] = []
        # Whatever is malformed gets its message when the model is read.
        with suppress(InputError, KeyError, TypeError, AttributeError):
            for table, key in self._formulas():
                names += names_in(parse_formula(table[key]))
        return list(dict.fromkeys(names))

    def _declared(self) -> set[str]:
        tables = (self.document.get(name, {}) for name in ("compartments", "parameters", "terms"))
        chosen = (choice["term"] for choice in self.document.get("choices", {}).values())
        return {*(name for table in tables for name in table), *chosen}

    def spare_name(self, stem: str) -> str:
        taken = self._declared()
        names = chain([stem], (f"{stem}{k}" for k in count(2)))
        return next(name for name in names if name not in taken)

    def declare_new_names(self, like_forms: bool = False) -> None:
        """Each becomes a parameter; with `like_forms`, as the usual forms would have it."""
        with suppress(KeyError, TypeError, AttributeError, ValueError):
            known = {
                *self._declared(),
                *GIVEN_NAMES,
                *([SHARE] if "groups" in self.document else []),
            }
            shapes = {flow[kind]: {"value": NEW_SHAPES[kind]} for flow, kind in self._shapes()}
            tables = self.document.get("parameters", {}).values()
            shown = {"main": True} if any(table.get("main") for table in tables) else {}
            for name in self.used_names():
                if name not in known:
                    fields = PARAMETERS.get(name, NEW_PARAMETER) if like_forms else NEW_PARAMETER
                    self.declare("parameters", name, {**shapes.get(name, fields), **shown})

    def forget_passing_names(self, candidates: Collection[str]) -> None:
        """Typing omega passes through o, om and ome, whose sliders must not pile up."""
        parameters, used = self.document.get("parameters", {}), self.used_names()
        for name in candidates:
            if name in parameters and name not in used:
                fields = {key: value for key, value in parameters[name].items() if key != "main"}
                if fields == NEW_PARAMETER:
                    del parameters[name]

    def rename_compartment(self, old: str, new: str) -> None:
        if new == old:
            return
        if not re.fullmatch(NAME, new):
            raise InputError("A name is a letter, then letters, digits or _.", "def")
        is_given = new == SHARE and "groups" in self.document
        if is_given or new in self._declared() or new in self.used_names():
            raise InputError(f"The name {new} is already in use.", "def")
        compartments = self.document["compartments"]
        for name, fields in compartments.unwrap().items():
            del compartments[name]
            self.declare("compartments", new if name == old else name, fields)
        for table, key in self._formulas():
            table[key] = renamed(str(table[key]), old, new)
        ends = ((flow, end) for flow in self.document["flows"] for end in ("from", "to"))
        for table, key in ((self.document, "watch"), *ends):
            if table.get(key) == old:
                table[key] = new

    def settle_choices(self, model: Model) -> None:
        """Each choice becomes a plain term, with the option that is chosen."""
        for choice in model.choices if "choices" in self.document else ():
            declared = self.document["choices"][choice.key]
            self.table("terms")[str(declared["term"])] = str(declared["options"][choice.chosen])
        self.document.pop("choices", None)

    def set_term(self, model: Model, name: str, text: str) -> None:
        """A typed formula takes the place of any choice between named ones."""
        if any(choice["term"] == name for choice in self.document.get("choices", {}).values()):
            self.settle_choices(model)
        self.table("terms")[name] = text

    def model(self) -> Model:
        return read_source(tomlkit.dumps(self.document))


@model_cache(16)
def file_text(model: Model) -> str:
    """The model as TOML, also if it was typed as equations."""
    if not model.is_typed:
        return model.source
    draft = Draft("")
    for key, content in read_equations(model.source).document.items():
        if key in ("compartments", "parameters"):
            for name, fields in content.items():
                draft.declare(key, name, fields)
        else:
            draft.document[key] = content
    return tomlkit.dumps(draft.document)


def read_source(source: str) -> Model:
    """A user's model, which must fit in a link."""
    return read_model(decode(source.encode(errors="replace"), "model file", LARGEST_MODEL_FILE))


@model_cache(16)
def own_copy(model: Model) -> Model:
    """A built-in model as a user's, with the labels that it otherwise gets from the app."""
    if model.key == CUSTOM:
        return model
    draft = Draft(model.source)
    draft.settle_choices(model)
    declared = draft.document.unwrap()
    copy = Draft("")
    copy.document["name"] = f"Edited {model.name}"
    copy.document.update(
        {key: declared[key] for key in ("operator", "alpha", "days", "watch") if key in declared}
    )
    for name, fields in declared["compartments"].items():
        copy.declare("compartments", name, fields)
    copy.document["terms"] = declared["terms"]
    for name, fields in declared["parameters"].items():
        main = MAIN_CONTROLS[name] | {"main": True} if name in MAIN_CONTROLS else {}
        # What concerns the paper no longer holds for an edited model.
        own = {
            key: value for key, value in fields.items() if key not in ("extension", "paper_symbol")
        }
        copy.declare("parameters", name, {"value": own["value"]} | main | own)
    copy.document["flows"] = declared["flows"]
    return copy.model()
