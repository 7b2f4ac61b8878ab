"""`ftsp synth`, `front`, `rates` and `budget` in real processes."""

import json
import signal
import subprocess
import sys

import pytest

import ftsp
from tests.pipeline.helpers import ftsp as command

COMMAND = [sys.executable, "-m", "ftsp"]


def run(line, folder):
    return command(*line.split(), cwd=folder)


def test_from_code_to_rates(tmp_path):
    made = json.loads(run("synth steane --steps 50000 -o c.stim --json", tmp_path).stdout)
    assert (made["cnots"], made["faults"], made["certified"], made["status"]) == (11, 1, True, "feasible")
    assert {"depth", "qubits", "measurements", "lower_bound"} <= set(made)
    assert run("synth steane --steps 50000", tmp_path).stdout == (tmp_path / "c.stim").read_text()
    rates = json.loads(run("rates c.stim --code steane --p 1e-3 --p 1e-4 --idle 0 --json", tmp_path).stdout)
    assert [rate["p"] for rate in rates] == [1e-3, 1e-4]
    assert rates[0]["logical_error_rate"] / rates[1]["logical_error_rate"] == pytest.approx(100, rel=0.1)
    assert f"{rates[0]['leading_coefficient']:.6g} p^2" in run("budget c.stim --code steane --idle 0", tmp_path).stdout


@pytest.mark.slow
def test_the_front_is_a_table_and_a_figure(tmp_path):
    rows = json.loads(run("front carbon --steps 200000 --checkpoint saved -o out --json", tmp_path).stdout)
    assert {"front.csv", "front.svg", *(row["file"] for row in rows)} <= {p.name for p in (tmp_path / "out").iterdir()}
    assert all(ftsp.check(tmp_path / "out" / row["file"], "carbon").depth == row["depth"] for row in rows)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_so_far(number, tmp_path):
    line = ["synth", "color_488_5", "--seconds", "600", "-o", "c.stim"]
    with subprocess.Popen([*COMMAND, *line], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline()
        process.send_signal(number)
        assert process.wait(timeout=200) == 0
    assert ftsp.check(tmp_path / "c.stim", "color_488_5")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("synth stean -o c.stim", 2, "'steane'"),
        ("synth steane -o .", 2, "folder"),
        ("synth steane --max-depth 1 -o c.stim", 1, "infeasible"),
        ("front steane --max-qubits 6 -o c", 1, "has 7 qubits"),
        ("front steane --device line_5 --steps 10", 1, "line_5 is too small"),
        ("best steane --placement 1,2", 2, "only has a meaning with --device"),
        ("synth steane --discard ties", 2, "only has a meaning with --target error"),
        ("synth steane --target error --noise device --device grid_5x5", 2, "needs a calibration"),
        ("synth steane --target error --noise file", 2, "belongs to one circuit"),
        ("rates missing.stim --code steane --p 1e-3", 2, "missing.stim"),
    ],
)
def test_failures_leave_one_message_and_no_file(line, status, message, tmp_path):
    done = run(line, tmp_path)
    assert done.returncode == status
    assert message in done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())
