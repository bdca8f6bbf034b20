"""The built-in models, and the library for a user to start from: a file each, `NUMBER-KEY`."""

from pathlib import Path

from models.declaration.reader import read_model

DEFAULT_MODEL = "sir"


def _sources(folder: str) -> dict[str, str]:
    paths = sorted((Path(__file__).parents[1] / folder).glob("*-*"))
    return {path.stem.partition("-")[2]: path.read_text(encoding="utf-8") for path in paths}


BUILT_IN = {key: read_model(source, key) for key, source in _sources("builtin").items()}
TEMPLATES = {key: read_model(source) for key, source in _sources("library").items()}
