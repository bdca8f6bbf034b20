"""The scenario file: a link in JSON."""

import json

from models.errors import InputError
from models.text_files import decode

LARGEST_SCENARIO_FILE = 1_000_000  # bytes


def read_scenario_file(data: bytes) -> str:
    """The query that a scenario file holds."""
    try:
        content = json.loads(decode(data, "scenario file", LARGEST_SCENARIO_FILE))
    except json.JSONDecodeError as error:
        raise InputError(
            f"This is not a scenario file: its JSON breaks at line {error.lineno} ({error.msg})."
        ) from None
    except (ValueError, RecursionError):
        content = None
    match content:
        case {"fracepi": 1, "link": str(link)}:
            return link
        case {"fracepi": int(version)} if version > 1:
            raise InputError(
                f"This scenario file has version {version}, and needs a newer FracEpi."
            )
    raise InputError('This is not a scenario file: it needs "fracepi": 1 and a "link" in quotes.')
