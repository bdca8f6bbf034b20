"""The reference cases with chance, stays and groups, and short ways to write more."""

import json
from pathlib import Path

from models.declaration.packing import pack
from models.scenario.link import read_scenario

CASES = json.loads((Path(__file__).parent / "reference/populations.json").read_text())


def query_of(name, more="", *replacements):
    """Each replacement is a pair of texts, made in the model file."""
    source = CASES[name]["model"]
    for old, new in replacements:
        assert old in source
        source = source.replace(old, new)
    return f"{CASES[name]['query']}&def={pack(source)}&{more}"


def scenario_of(name, more="", *replacements):
    return read_scenario(query_of(name, more, *replacements))
