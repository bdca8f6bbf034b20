"""Parts of the page that most moves leave as they are. Each is built and packed once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec

from dash.development.base_component import Component

from components.widgets.base import Widget
from models.declaration.caches import model_cache

Arguments = ParamSpec("Arguments")


@dataclass(eq=False)
class Steady(Widget):
    """Stands for its component, which must never be changed."""

    component: Component
    packings: dict[Hashable, Any] = field(default_factory=dict)  # by packer

    def to_plotly_json(self) -> Any:
        return self.component.to_plotly_json()


def steady(
    maxsize: int,
) -> Callable[[Callable[Arguments, Component]], Callable[Arguments, Component]]:
    """For a function whose arguments say all that decides its component."""

    def decorate(build: Callable[Arguments, Component]) -> Callable[Arguments, Component]:
        @wraps(build)
        def wrapped(*arguments: Arguments.args, **options: Arguments.kwargs) -> Component:
            return Steady(build(*arguments, **options))

        return model_cache(maxsize)(wrapped)

    return decorate
