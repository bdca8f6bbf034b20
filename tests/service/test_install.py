import json
import os
import subprocess
import sys
from urllib.request import urlopen

import pytest

from benchmarks.servers import ROOT, free_port, process
from solvers.jit import cache_root


def pip(*words):
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", *map(str, words), *offline], check=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_outside_the_checkout(source, tmp_path):
    target, work = tmp_path / "site", tmp_path / "work"
    if source == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        pip("install", next(tmp_path.glob("*.whl")), "--target", target)
    elif (ROOT / ".git").exists():
        pip("install", f"git+{ROOT.as_uri()}", "--target", target)
    else:
        pytest.skip("this copy of the project is not a git repository")
    assert {path.name.partition("-")[0] for path in target.iterdir()} == {"bin", "fracepi"}
    work.mkdir()
    (work / "models.py").write_text("raise SystemExit('a file of the user was imported')")
    command, port = str(target / "bin" / "fracepi"), free_port()
    variables = {"PYTHONPATH": str(target), "NUMBA_CACHE_DIR": str(cache_root())}
    listed = subprocess.check_output([command, "lessons"], cwd=work, env=os.environ | variables)
    assert listed.count(b"solves the task") == 12

    with process([command, "--no-browser", "--port", str(port)], port, variables, folder=work):
        with urlopen(f"http://127.0.0.1:{port}/api/v1/analyse?model=siq") as reply:
            assert json.load(reply)["r0"] == pytest.approx(0.35 / 0.0960462)
        with urlopen(f"http://127.0.0.1:{port}/assets/frame.js") as reply:
            assert b"fracepi_widgets" in reply.read()
    assert len(list(target.glob("fracepi/models/library/*-*"))) == 19
