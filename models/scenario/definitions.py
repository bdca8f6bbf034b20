"""Each model's `def` stands once in a link. Pins and baselines name it by its checksum."""

import re
import zlib

from models.scenario.link import Pairs

SPARE = "page.def"  # carries a definition that only pins still use
# A scenario inside a value, as `write_scenario` spells it. A pin's name comes before the last ~.
_NESTED = re.compile(r"((?:^|~)v=1&model=custom&def=)([\w.-]+)(?=[^~]*$)")


def _reference(packed: str) -> str:
    return f".{zlib.crc32(packed.encode()):08x}"  # base64 has no full stop


def _has_nested_definition(pairs: Pairs) -> bool:
    return any("&def=" in text for _, text in pairs)


def without_repeats(pairs: Pairs) -> Pairs:
    if not _has_nested_definition(pairs):
        return pairs
    written = {_reference(text): text for key, text in pairs if key == "def"}

    def shorten(found: re.Match[str]) -> str:
        reference = _reference(found[2])
        is_repeat = written.get(reference) == found[2]
        written.setdefault(reference, found[2])
        return found[1] + reference if is_repeat else found[0]

    return tuple((key, _NESTED.sub(shorten, text)) for key, text in pairs)


def in_full(pairs: Pairs) -> Pairs:
    """A reference to nothing stays, and is then reported as a damaged `def`."""
    if not _has_nested_definition(pairs):
        return tuple(pair for pair in pairs if pair[0] != SPARE)
    known = [text for key, text in pairs if key in ("def", SPARE)]
    known += [found[2] for _, text in pairs if (found := _NESTED.search(text))]
    by_reference = {_reference(packed): packed for packed in reversed(known)}

    def expand(found: re.Match[str]) -> str:
        return found[1] + by_reference.get(found[2], found[2])

    return tuple((key, _NESTED.sub(expand, text)) for key, text in pairs if key != SPARE)
