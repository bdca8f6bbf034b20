"""The base of our own Dash components, whose scripts are in `assets`."""

from dataclasses import fields
from typing import Any, ClassVar

from dash.development.base_component import Component

Child = Component | str | None


class Widget(Component):
    """A subclass is a dataclass. Its fields are its props, unless `props` says otherwise.

    This is the one place that speaks Dash's protocol for components (`_type`, `_prop_names`).
    """

    _namespace = "fracepi_widgets"
    _valid_wildcard_attributes: ClassVar[list[str]] = []  # type: ignore[misc]
    available_wildcard_properties: ClassVar[list[str]] = []  # type: ignore[misc]
    drawn_by: ClassVar[str] = ""  # the React component, where that has not the class's own name
    react_name: ClassVar[str]

    def __init_subclass__(cls) -> None:
        cls._type = cls.react_name = cls.drawn_by or cls.__name__

    @property
    def available_properties(self) -> list[str]:
        return [field.name for field in fields(self)]  # type: ignore[arg-type]

    _prop_names = available_properties

    def props(self) -> dict[str, Any]:
        """Those that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def to_plotly_json(self) -> dict[str, Any]:
        return {"type": self._type, "namespace": self._namespace, "props": self.props()}


def aria(**attributes: str) -> dict[str, Any]:
    """For an `html` component: `html.Div(..., **aria(label="Views"))`."""
    return {f"aria-{name}": value for name, value in attributes.items()}
