"""`ftsp synth`, `front`, `rates` and `budget` in real processes, and every command's help."""

import json
import re
import signal
import subprocess
import sys

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import ftsp
from ftsp._cli.help import FLAG_GROUPS, MOST_UNGROUPED
from ftsp._cli.main import app
from tests.cli.terminal import running_until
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


@pytest.mark.parametrize(
    ("line", "said", "unsaid"),
    [
        ("best golay", "127 CNOTs, depth 20, 38 qubits, certified\n", "22|feasible"),
        ("synth golay --steps 0 --max-depth 8", "no circuit was found", "timeout|22|budget"),
        ("synth shor --state plus --steps 2000", "6 CNOTs", "may give a better|ended"),
        ("synth steane --from best --steps 0", "No better circuit is known", "may give a better|ended"),
        ("synth golay --steps 0", "may give a better", "No better|budget"),
        ("synth steane --faults 0 --method sat", "It is optimal: CNOTs cannot be below 8", "steps:"),
        ("synth color_488_5 --steps 300000", "To make it again", "steps:"),
    ],
)
def test_an_answer_says_nothing_that_misleads(line, said, unsaid, tmp_path):
    done = subprocess.run([*COMMAND, *line.split(), "-o", "c.stim"], cwd=tmp_path, capture_output=True, text=True)
    assert said in done.stdout
    assert not re.search(unsaid, done.stdout + done.stderr)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_so_far(number, tmp_path):
    with running_until(" steps: best", "synth color_488_5 --seconds 600 -o c.stim", tmp_path) as process:
        process.send_signal(number)
        assert b"To make it again" in process.communicate(timeout=200)[0]
    assert process.returncode == 0
    assert ftsp.check(tmp_path / "c.stim", "color_488_5")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("synth stean -o c.stim", 2, "'steane'"),
        ("synth steane -o .", 2, "folder"),
        ("synth steane --max-depth 1 -o c.stim", 1, "no such circuit exists"),
        ("front steane --max-qubits 6 -o c", 1, "has 7 qubits"),
        ("front steane --device line_5 --steps 10", 1, "line_5 is too small"),
        ("best steane --placement 1,2", 2, "only has a meaning with --device"),
        ("synth steane --target cnots --p 1e-3", 2, "only has a meaning with --target error"),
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


def sections_of_help(*arguments):
    text = CliRunner().invoke(app, [*arguments, "--help"], terminal_width=78).output
    assert max(map(len, text.splitlines())) <= 80
    return dict(re.findall(r"^(\w.*):\n((?: .*\n)+)", text, re.M))


def test_help_lists_each_command_whole_and_each_flag_once_in_its_group():
    commands, listed = get_command(app).commands, "".join(sections_of_help().values())
    assert re.findall(r"^  (\w+)", listed, re.M) == list(commands) and "..." not in listed
    grouped = set()
    for name, each in commands.items():
        flags = ["help", *(opt[2:] for parameter in each.params for opt in parameter.opts if opt.startswith("--"))]
        shown = [
            (flag, title)
            for title, text in sections_of_help(name).items()
            for flag in re.findall(r"^  (?:-\w, )?--([\w-]+)", text, re.M)
        ]
        assert sorted(flag for flag, _ in shown) == sorted(flags)
        if len(flags) > MOST_UNGROUPED:
            assert [flag for flag, title in shown if title == "Options"] == [], "Add these to FLAG_GROUPS"
            grouped.update(shown)
    assert grouped == {(flag, title) for title, flags in FLAG_GROUPS.items() for flag in flags.split()}
