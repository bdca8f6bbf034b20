"""The built-in models, and the templates for a user's own: one file each, `NUMBER-KEY.toml`."""

from pathlib import Path

from models.declaration.reader import read_model

DEFAULT_MODEL = "sir"


def _sources(folder: str) -> dict[str, str]:
    paths = sorted((Path(__file__).parents[1] / folder).glob("*.toml"))
    return {path.stem.partition("-")[2]: path.read_text(encoding="utf-8") for path in paths}


BUILT_IN = {key: read_model(source, key) for key, source in _sources("builtin").items()}
TEMPLATES = {key: read_model(source) for key, source in _sources("library").items()}
