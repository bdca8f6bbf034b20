"""Changes one line of typed equations, and leaves the rest as it was typed."""

import re
from collections.abc import Mapping

from models.equations.statements import SETTING, read_sheet
from models.equations.system import read_system
from models.numbers import spell


def with_setting(typed: str, key: str, value: str) -> str:
    line = f"{key}: {' '.join(value.split())}"
    for match in re.finditer(SETTING, typed, re.MULTILINE):
        if match[1].lower() == key:
            return typed[: match.start()] + line + typed[match.end() :]
    return f"{typed.rstrip()}\n{line}\n"


def with_values(typed: str, values: Mapping[str, float]) -> str:
    """By name, or by `X(0)`. Names that share a value, as in a = b = 1, still share it."""
    system = read_system(read_sheet(typed))
    lines = system.lines | {f"{name}(0)": line for name, line in system.start_lines.items()}
    spans = {
        (lines[name].right.places[0], lines[name].right.places[-1]): value
        for name, value in values.items()
        if name in lines
    }
    for (first, last), value in sorted(spans.items(), reverse=True):
        typed = typed[:first] + spell(value) + typed[last:]
    added = (f"{name} = {spell(value)}" for name, value in values.items() if name not in lines)
    return "\n".join([typed.rstrip(), *added, ""])
