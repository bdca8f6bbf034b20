"""The built-in models: one file each in `builtin`, named `NUMBER-KEY.toml`."""

from pathlib import Path

from models.declaration import read_model
from models.model import Model

DEFAULT_MODEL = "sir"


def _load(path: Path) -> Model:
    return read_model(path.read_text(encoding="utf-8"), path.stem.partition("-")[2])


BUILT_IN = {
    model.key: model
    for model in map(_load, sorted((Path(__file__).parent / "builtin").glob("*.toml")))
}
