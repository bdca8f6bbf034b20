"""The textbook cases, and short ways to write a model of one's own."""

import json
from pathlib import Path

from models.declaration.packing import pack
from models.declaration.reader import read_model
from models.scenario.link import read_scenario

FOLDER = Path(__file__).parent / "reference" / "textbook"
# Model files as the first release wrote them.
FILES = {
    key: read_model((FOLDER.parent / "released" / f"{key}.toml").read_text())
    for key in ("sirs", "sis")
}
CASES = json.loads((FOLDER / "answers.json").read_text())


def query_of(name, more=""):
    case = CASES[name]
    return f"{case['query']}&def={pack((FOLDER / case['file']).read_text())}&{more}"


def source_of(starts, values, flows, terms=None, **top):
    """A * marks a compartment as infected. `S => I: rate` is an infection, and `->` any other."""
    lines = [f"{key} = {json.dumps(value)}" for key, value in top.items()] + ["[compartments]"]
    for name, start in starts.items():
        infected = json.dumps(name.endswith("*"))
        lines.append(f"{name.rstrip('*')} = {{ initial = {start!r}, infected = {infected} }}")
    lines += ["[parameters]", *(f"{key} = {{ value = {v!r} }}" for key, v in values.items())]
    lines += ["[terms]", *(f'{name} = "{text}"' for name, text in (terms or {}).items())]
    for flow in flows:
        ends, rate = flow.split(":")
        source, target = (end.strip() for end in ends.replace("=>", "->").split("->"))
        lines += [
            "[[flows]]",
            f'rate = "{rate.strip()}"',
            f"infection = {json.dumps('=>' in ends)}",
        ]
        lines += [f'{key} = "{end}"' for key, end in (("from", source), ("to", target)) if end]
    return "\n".join(lines)


def own_query(starts, values, flows, terms=None, **top):
    return f"def={pack(source_of(starts, values, flows, terms, **top))}"


def own(starts, values, flows, terms=None, **top):
    return read_scenario(own_query(starts, values, flows, terms, **top))


def typed(equations, query=""):
    return read_scenario(f"def={pack(equations)}&{query}")
