"""Every command works with each dependency at the lowest version that pyproject.toml allows."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
CONFIG = {"codes": ["steane"], "methods": ["greedy"], "noise": {"paper": {"p": [1e-3, 4e-3]}}, "shots": 20_000}
DECODE_BEYOND_REACH = """
import numpy as np, ftsp
from ftsp._model.state import state_of
from ftsp._choices import Pauli
from ftsp._rates.decoder.judge import decoding
for name in ("surface_5", "bicycle_72"):
    code = ftsp.load_code(name)
    library = decoding(state_of(code, "zero"), Pauli.X).library
    assert np.flatnonzero(library.decode(code.hz[:, 12].copy())).tolist() == [12]
"""


def test_every_command_at_the_lower_bounds(tmp_path):
    python = tmp_path / "env/bin/python"
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["UV_SYSTEM_CERTS"] = "true"  # as pip does

    def run(*command, status=0):
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=tmp_path, env=environment)
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done.stdout or done.stderr

    def ftsp(line, status=0):
        return run(tmp_path / "env/bin/ftsp", *line.split(), status=status)

    uv = (sys.executable, "-m", "uv")
    run(*uv, "venv", "--python", sys.executable, "env")
    run(*uv, "pip", "install", "-p", python, "--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml")
    run(*uv, "pip", "install", "-p", python, "--no-deps", ROOT)
    listed = json.loads(run(*uv, "pip", "list", "-p", python, "--format", "json"))
    installed = {canonicalize_name(entry["name"]): Version(entry["version"]) for entry in listed}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for needed in map(Requirement, project["dependencies"]):
        [lowest] = [Version(clause.version) for clause in needed.specifier if clause.operator == ">="]
        assert installed[canonicalize_name(needed.name)] == lowest, f"{needed} cannot be installed at its bound"

    assert "synth" in ftsp("--help")
    assert "Missing argument" in ftsp("check", status=2)
    assert "No such option" in ftsp("check c.stim --cod steane", status=2)
    assert json.loads(ftsp("code steane --json"))["d"] == 3
    for options in ("--method sat", "--method greedy", "--steps 200000"):
        assert json.loads(ftsp(f"synth steane {options} -o c.stim --json"))["cnots"] == 11
    assert json.loads(ftsp("front steane --steps 50000 -o front --json"))
    ftsp("export c.stim --code steane --format qasm3 -o c.qasm")
    assert json.loads(ftsp("check c.qasm --code steane --diagram c.svg --json"))["fault_tolerant"]
    for method in ("rare", "sample"):
        [rate] = json.loads(ftsp(f"rates c.stim --code steane --p 1e-2 --method {method} --json"))
        assert 1e-3 < rate["logical_error_rate"] < 3e-3
    assert json.loads(ftsp("budget c.stim --code steane --json"))["order"] == 2
    run(python, "-c", DECODE_BEYOND_REACH)
    assert json.loads(ftsp("best surface_3 --device grid_5x5 --json"))["placement"]
    assert json.loads(ftsp("synth steane --method greedy --steps 1 --device heavy_hex_3 --json"))["placement"]
    ftsp("add c.stim --code steane --library mine")
    rows = ("IIIXXXX", "IXXIIXX", "XIXIXIX")  # not the catalogue's order
    (tmp_path / "mine.txt").write_text("".join(f"{row}\n{row.replace('X', 'Z')}\n" for row in rows))
    assert json.loads(ftsp("best mine.txt --library mine --json"))["cnots"] == 11

    (tmp_path / "my.yaml").write_text(yaml.safe_dump(CONFIG))
    ftsp("run --config my.yaml --out out")
    assert (tmp_path / "out/index.html").exists()
    (tmp_path / "out/index.html").write_text("edited")
    assert "rule page" in ftsp("run --config my.yaml --out out -- --dry-run")
    assert "2 rates" in ftsp("run --config my.yaml --out out")
    ftsp("release out -o release.zip")
    ftsp("verify release.zip")
    ftsp("compare out release.zip")
