"""A hash of a module and of all that it imports from this project, however it is imported."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path


def _file_of(module: str, root: Path) -> Path | None:
    path = root.joinpath(*module.split("."))
    candidates = (path / "__init__.py", path.with_suffix(".py"))
    return next((file for file in candidates if file.is_file()), None)


def _imported_names(file: Path, root: Path) -> Iterator[str]:
    """In `from a import b`, b may be a module or only a name in a, so both are given."""
    package = ".".join(file.relative_to(root).parent.parts)
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield source
            yield from (f"{source}.{alias.name}" for alias in node.names)


@cache
def _imported_files(file: Path, root: Path) -> frozenset[Path]:
    found = (_file_of(name, root) for name in _imported_names(file, root))
    return frozenset(filter(None, found))


def fingerprint(module: str, root: Path) -> str:
    """`root` is the folder that holds the project's packages."""
    first = _file_of(module, root)
    if first is None:
        raise ModuleNotFoundError(f"{module} is not under {root}")
    files, unread = {first}, [first]
    while unread:
        new = _imported_files(unread.pop(), root) - files
        files |= new
        unread += new
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sorted(files))).hexdigest()
