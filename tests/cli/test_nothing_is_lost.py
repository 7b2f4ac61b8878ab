"""No command loses a result or overwrites its input, and a start hands its spec on."""

import json
import os
import shlex
import subprocess
import sys

import pytest

import ftsp
from ftsp._cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(line):
        monkeypatch.setattr(sys, "argv", ["ftsp", *shlex.split(line)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0, *capsys.readouterr()

    return command


@pytest.mark.parametrize(("line", "written"), [("synth -o result.stim", "result.stim"), ("front -o f", "f/depth_*")])
def test_a_result_is_written_although_the_library_refuses_it(run, tmp_path, line, written):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/steane").touch()
    status, _, errors = run(f"{line} steane --steps 20000 --library lab")
    assert status == 2 and "not added to the library" in errors and "lab/steane" in errors
    assert (files := list(tmp_path.glob(written))) and all(map(ftsp.check, files))


@pytest.mark.parametrize(
    "line",
    [
        "synth steane --from k.stim --corrects 0 -o k.stim",
        "synth steane --from k.stim --checkpoint k.stim",
        "synth steane --checkpoint new.stim -o new.stim",
        "synth steane --device chip.txt -o chip.txt",
        "synth steane --device chip.txt --checkpoint chip.txt",
        "synth steane --library lab -o lab/index.json",
        "best steane --library lab -o lab/index.json",
        "front steane --device f/front.csv -o f",
    ],
)
def test_no_input_is_overwritten(run, tmp_path, line):
    ftsp.best("steane", corrects=1).save("k.stim")
    ftsp.add_to_library("k.stim", library="lab")
    (tmp_path / "f").mkdir()
    for name in ("chip.txt", "f/front.csv"):
        (tmp_path / name).write_text("".join(f"{a} {b}\n" for a, b in ftsp.load_device("grid_4x4").edges))

    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before = files()
    assert run(line)[0] == 2 and files() == before


def test_a_front_leaves_no_circuit_of_an_earlier_one_and_none_of_the_users_goes(run, tmp_path):
    assert run("front steane --steps 20000 --frame -o f")[0] == 0 and (tmp_path / "f/depth_3.stim").exists()
    status, output, _ = run("front shor --steps 20000 -o f --json")
    assert status == 0 and {path.name for path in tmp_path.glob("f/*.stim")} == {
        row["file"] for row in json.loads(output)
    }
    (tmp_path / "f/depth_77.stim").write_text("mine")
    assert run("front shor --steps 20000 -o f")[0] == 2 and (tmp_path / "f/depth_77.stim").read_text() == "mine"


def test_a_start_hands_on_its_spec_unless_it_tolerates_nothing(run):
    ftsp.synthesize("shor", "plus", corrects=1, steps=0).save("correcting.stim")
    ftsp.synthesize("shor", faults=0, steps=0).save("bare.stim")

    def spec_after(line):
        found = json.loads(run(f"synth {line} --steps 1000 --json")[1])
        return [found[key] for key in ("code", "state", "faults", "corrects")]

    assert spec_after("--from correcting.stim") == ["shor", "plus", 1, 1]
    assert spec_after("shor --from correcting.stim --corrects 0") == ["shor", "plus", 1, 0]
    assert spec_after("--from bare.stim") == ["shor", "zero", 1, 0]


@pytest.mark.slow
def test_an_unwritable_home_costs_only_the_cache(tmp_path):
    (tmp_path / "home").touch()
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "FTSP_"))}
    done = subprocess.run(
        [sys.executable, "-m", "ftsp", "best", "steane"],
        env=environment | {"HOME": str(tmp_path / "home")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "FTSP_CACHE" in done.stderr and "Traceback" not in done.stderr
