"""Compiled code is never stale, and numba's private option still does what it is used for."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import solvers
from benchmarks.servers import ROOT
from models.scenario.link import read_scenario
from service.results import analysis_of
from solvers.jit import compiled_leaf

USER = """
from solvers.jit import compiled
{statement}

@compiled
def answer():
    return {name}
"""


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("from solvers.room.constants import VALUE", "VALUE"),
        ("from solvers.room import constants", "constants.VALUE"),
        ("import solvers.room.constants as c", "c.VALUE"),
        ("from .room.constants import (\n    VALUE,\n)", "VALUE"),
        ("from solvers.room import VALUE", "VALUE"),
    ],
)
def test_an_edit_to_an_imported_file_is_compiled_afresh(statement, name, tmp_path):
    package = tmp_path / "solvers"
    (package / "room").mkdir(parents=True)
    for file in ("__init__.py", "jit.py", "fingerprint.py"):
        shutil.copy(Path(solvers.__file__).parent / file, package)
    (package / "room" / "__init__.py").write_text("from .constants import VALUE")
    (package / "user.py").write_text(USER.format(statement=statement, name=name))
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "compiled")}
    variables["PYTHONPATH"] = str(tmp_path)
    ask = [sys.executable, "-B", "-c", "from solvers.user import answer; print(answer())"]
    for value in (1, 2):
        (package / "room" / "constants.py").write_text(f"VALUE = {value}")
        assert int(subprocess.check_output(ask, cwd=tmp_path, env=variables)) == value
    assert len(list((tmp_path / "compiled").rglob("*.nbi"))) == 2


def test_an_inner_loop_is_compiled_without_numbas_runtime():
    def allocating():
        return np.zeros(3)

    allocating.__module__ = "solvers.jit"
    assert numba.njit(allocating)().size == 3
    with pytest.raises(numba.TypingError):
        compiled_leaf(allocating)()


@pytest.mark.parametrize("mishap", ["*.nbi", "*.nbc", "unwritable"])
def test_a_damaged_or_unwritable_cache_costs_only_time(mishap, tmp_path):
    folder = tmp_path / "compiled"
    script = "from solvers.radau.control import next_step; print(next_step(1.0, 1e9, 1.0, True))"

    def run():
        variables = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
        done = subprocess.run([sys.executable, "-c", script], env=variables, capture_output=True)
        return done.stdout, done.stderr

    if mishap == "unwritable":
        folder.write_text("A file stands where the folder should be.")
    else:
        run()
        (file,) = folder.rglob(mishap)
        file.write_bytes(file.read_bytes()[:40])
    assert run() == (b"0.2\n", b"")


def test_no_result_depends_on_what_the_memory_held_before():
    links = [
        "operator=caputo",
        "model=seir",
        "model=seiqrpd",
        "order.I=0.7",
        "method=sumudu&days=9",
    ]
    script = (
        "from models.scenario.link import read_scenario\n"
        "from service.results import analysis_of\n"
        f"for link in {links}: print(analysis_of(read_scenario(link)))"
    )
    # glibc then fills new memory with 1e306.
    filled = {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=0:glibc.malloc.perturb=128"}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=ROOT, env=os.environ | filled, text=True
    )
    assert printed.splitlines() == [str(analysis_of(read_scenario(link))) for link in links]
