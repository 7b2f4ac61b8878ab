"""What someone who knows Snakemake expects of the workflow."""

import os
import pty
import subprocess
import sys

import pytest

from ftsp._locks import holding
from tests.pipeline.helpers import (
    FTSP,
    ROOT,
    SMALL,
    computed,
    every_file,
    finished_jobs,
    ftsp,
    planned,
    published,
    run,
    start,
    write_config,
)

GREEDY = "steane-zero-t1-greedy-cnots"


def plain_snakemake(folder, config, *arguments):
    command = [sys.executable, "-m", "snakemake", *arguments, "--configfile", write_config(folder, config)]
    return subprocess.run([*command, "--config", f"out={folder}/out"], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.slow
def test_one_core_gives_the_files_of_all_in_a_folder_with_any_name(small_run, tmp_path):
    config, out = write_config(tmp_path, SMALL), tmp_path / "it's {an} $out; folder"
    done = ftsp("run", "--config", config, "--out", out, "--", "--cores", 1)
    assert published(out) == published(small_run / "out")
    assert f"{GREEDY}     11      5       8  1.6e-05" in done.stdout
    assert done.stdout.endswith(f"2 of 2 circuits certified, 4 rates. Open {out}/index.html\n")
    assert "jobid" not in done.stdout + done.stderr


@pytest.mark.slow
def test_inputs_may_have_any_name(tmp_path):
    folder = tmp_path / "it's {a} $folder"
    folder.mkdir()
    (folder / "my {code}.txt").write_text("XXXX\nZZZZ\n")
    assert run(folder, {"codes": {"code": "my {code}.txt", "name": "mine"}}, "codes/mine.txt") == {"code": 1}


@pytest.mark.slow
def test_a_terminal_shows_a_bar(clone):
    (clone / "out/tables/circuits.md").unlink()
    ours, theirs = pty.openpty()
    command = [*FTSP, "run", "--config", clone / "my.yaml", "--out", clone / "out"]
    subprocess.run(command, stderr=theirs, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}, check=True)
    shown = os.read(ours, 1 << 16).decode(errors="replace")
    assert ("0/3" in shown, "jobid" in shown) == (True, False)


@pytest.mark.slow
def test_plain_snakemake_continues_a_fresh_clone_and_writes_a_release(clone):
    done = plain_snakemake(clone, SMALL | {"methods": "greedy", "shots": 40_000}, "release", "--cores", "2")
    ran = finished_jobs(done.stderr)
    assert (computed(ran), ran["release"]) == ({"sample": 1}, 1), done.stderr
    assert ftsp("verify", clone / "out/release.zip").returncode == 0


@pytest.mark.slow
def test_one_file_is_built_alone(tmp_path):
    assert run(tmp_path, SMALL, f"circuits/{GREEDY}.stim") == {"code": 1, "synthesize": 1, "searched": 1, "certify": 1}
    assert run(tmp_path, SMALL, f"counts/{GREEDY}.paper.csv") == {"sample": 1, "counts": 1}


def test_a_file_that_is_there_but_out_of_date_is_built_when_asked_for(clone):
    ran = planned(clone, SMALL | {"shots": 40_000}, "tables/rates.md")
    assert ran == {"sample": 2, "counts": 2, "rates": 1, "markup": 1}
    done = start(clone, SMALL, "circuits/steane-plus-t1-greedy-cnots.stim")
    assert (done.returncode, "The config gives no circuits/steane-plus" in done.stderr) == (1, True)


@pytest.mark.parametrize("flag", ["--dry-run", "--dag", "--summary"])
def test_looking_writes_nothing(clone, flag):
    changed = SMALL | {"seeds": 2}
    for folder in (clone, clone / "elsewhere"):
        config = write_config(folder, changed)
        before = every_file(clone)
        done = ftsp("run", "--config", config, "--out", folder / "out", "--", flag)
        assert (done.returncode, "steane" in done.stdout) == (0, True)
        assert every_file(clone) == before


@pytest.mark.slow
def test_a_dry_run_of_plain_snakemake_makes_no_folder(tmp_path):
    assert "rule synthesize" in plain_snakemake(tmp_path, SMALL, "-np").stdout
    assert not (tmp_path / "out").exists()


def test_the_graph_and_the_summary_show_the_real_files(clone):
    graph = start(clone, SMALL, "--dag").stdout
    assert all(label in graph for label in ("synthesize", "method: greedy", "seed: 1", "noise: paper", "figure"))
    lines = start(clone, SMALL, "--summary").stdout.splitlines()
    assert {line.split("\t")[0] for line in lines} >= published(clone / "out").keys()
    assert [line for line in lines if "pending" in line] == []


@pytest.mark.slow
def test_the_report_holds_the_figures_and_tables(clone):
    assert start(clone, SMALL, "--report", clone / "report.html").returncode == 0
    report = (clone / "report.html").read_text(encoding="utf-8")
    assert all(name in report for name in ("rates-steane-zero-paper.svg", "circuits.csv"))


def test_a_second_run_on_one_folder_is_refused_with_the_name_of_the_lock(clone):
    with holding(clone / "out/.work/lock", clone / "out"):
        second = start(clone, SMALL)
    assert second.returncode == 2
    assert all(part in second.stderr for part in ("Another run is using", f"delete {clone}/out/.work/lock"))


@pytest.mark.slow
def test_prune_keeps_exactly_what_the_config_uses(clone):
    fewer = SMALL | {"methods": "greedy"}
    (clone / "out/store/notes.json").write_text("{}")
    assert run(clone, fewer, "prune")["prune"] == 1
    assert sorted(path.name for path in clone.glob("out/store/s*/**/*.json")) == ["seed-1.json", "shard-0.json"]
    assert (clone / "out/store/notes.json").exists()
    assert planned(clone, fewer) == {}


def test_a_run_that_stops_at_the_circuits_counts_no_earlier_rates(clone):
    assert "1 of 1 circuits certified, 0 rates." in start(clone, SMALL | {"methods": "greedy"}, "circuits").stdout
