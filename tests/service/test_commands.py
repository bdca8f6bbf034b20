import json
import socket
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import pytest

from app import server
from service.commands import cli

SIS = """
[compartments]
S = { initial = 990 }
I = { initial = 10, infected = true }
[parameters]
"β" = { value = 0.3 }
[[flows]]
from = "S"
to = "I"
rate = "β * S * I / N"
infection = true
[[flows]]
from = "I"
to = "S"
rate = "0.1 * I"
"""


def test_simulate_takes_a_whole_link(capsys):
    assert (
        cli.run(lambda: server, ["simulate", "http://127.0.0.1:8050/?v=1&model=seir&view=explore"])
        == 0
    )
    lines = capsys.readouterr().out.splitlines()
    assert lines[:2] == ["t,S,E,I,R", "0.0,50000.0,2000.0,0.0,0.0"]
    assert len(lines) == 602


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_analyse_reads_a_model_file(capsys, tmp_path, encoding):
    path = tmp_path / "sis.toml"
    path.write_text(SIS, encoding=encoding, newline="\r\n")
    assert cli.run(lambda: server, ["analyse", "p.β=0.4", "--model-file", str(path)]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["r0"] == pytest.approx(4)
    assert result["equilibria"][-1]["state"] == pytest.approx({"S": 250, "I": 750})


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["simulate", "beta=x"], "beta"),
        (["analyse", "", "--model-file", "missing.toml"], "missing.toml"),
        (["--port", "99999"], "--port"),
        (["dance"], "dance"),
    ],
)
def test_errors_are_one_line_with_status_2(capsys, words, cause):
    assert cli.run(lambda: server, words) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert cause in error


def test_the_server_starts_refuses_a_taken_port_and_stops():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    app = Path(__file__).parents[2] / "app.py"
    command = [sys.executable, app, "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "ready" in process.stdout.readline()
            with urlopen(f"http://127.0.0.1:{port}/healthz") as reply:
                assert reply.status == 200
            second = subprocess.run(command, capture_output=True, text=True, timeout=120)
            assert second.returncode == 2
            assert "--port" in second.stderr
        finally:
            process.terminate()
