"""What someone who knows Snakemake expects of the workflow."""

import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest
from platformdirs import user_cache_path

from ftsp._locks import holding
from ftsp._pipeline.jobs import described
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.sweep import Sweep
from tests.pipeline.helpers import (
    FTSP,
    ROOT,
    SMALL,
    computed,
    every_file,
    ftsp,
    jobs_in,
    planned,
    published,
    run,
    slow_work,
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
    done = ftsp("run", "--config", config, "--out", out, "--cores", 1)
    assert published(out) == published(small_run / "out")
    assert f"{GREEDY} 11 5 8 1.6e-05 1.6e-05 p = 0.001, paper noise" in " ".join(done.stdout.split())
    assert "Provided cores: 1 " in (out / "logs/ftsp-run.log").read_text()
    assert done.stdout.endswith(f"2 of 2 circuits certified, 4 rates. Open {out}/index.html\n")
    assert "jobid" not in done.stdout + done.stderr


@pytest.mark.slow
def test_inputs_may_have_any_name(tmp_path):
    folder = tmp_path / "it's {a} $folder"
    folder.mkdir()
    (folder / "my {code}.txt").write_text("XXXX\nZZZZ\n")
    run(folder, {"codes": {"code": "my {code}.txt", "name": "mine"}}, "codes/mine.txt")
    assert list(published(folder / "out")) == ["codes/mine.txt"]


@pytest.mark.slow
def test_a_terminal_shows_a_bar(clone):
    ours, theirs = pty.openpty()
    command = [*FTSP, "run", "--config", clone / "my.yaml", "--out", clone / "out"]
    subprocess.run(command, stderr=theirs, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}, check=True)
    shown = os.read(ours, 1 << 16).decode(errors="replace")
    assert ("0/7" in shown, "jobid" in shown) == (True, False)


@pytest.mark.slow
def test_plain_snakemake_continues_a_fresh_clone_and_writes_a_release(clone):
    done = plain_snakemake(clone, SMALL | {"methods": "greedy", "shots": 40_000}, "release", "--cores", "2")
    ran = jobs_in(done.stderr)
    assert (computed(ran), ran["release"]) == ({"sample": 1}, 1), done.stderr
    assert ftsp("verify", clone / "out/release.zip").returncode == 0


@pytest.mark.slow
def test_a_profile_that_lacks_what_the_workflow_needs_is_named(clone):
    done = plain_snakemake(
        clone, SMALL, "circuits", "--cores", "1", "--workflow-profile", "none", "--forcerun", "start"
    )
    assert (done.returncode, "Copy profiles/default/config.yaml" in done.stderr) == (1, True)


@pytest.mark.slow
def test_one_file_is_built_alone(tmp_path):
    assert computed(run(tmp_path, SMALL, f"circuits/{GREEDY}.stim")) == {"synthesize": 1, "certify": 1}
    assert computed(run(tmp_path, SMALL, f"counts/{GREEDY}.paper.csv")) == {"sample": 1}
    assert [Path(name).name.partition(".")[0] for name in published(tmp_path / "out")] == [GREEDY] * 3


@pytest.mark.parametrize(
    ("name", "shards"),
    [("tables/rates.md", 2), (f"counts/{GREEDY}.paper.csv", 1), ("figures/rates-steane-zero-paper.svg", 2)],
)
def test_a_file_that_is_there_but_out_of_date_is_built_when_asked_for(clone, name, shards):
    assert computed(planned(clone, SMALL | {"shots": 40_000}, name)) == {"sample": shards}


def test_a_file_that_the_config_does_not_give_is_refused(clone):
    done = start(clone, SMALL, "circuits/steane-plus-t1-greedy-cnots.stim")
    assert (done.returncode, "The config gives no circuits/steane-plus" in done.stderr) == (1, True)
    assert "Traceback" not in done.stderr


def test_small_jobs_share_a_process_and_long_ones_do_not(tmp_path):
    config = {"codes": [{"code": "steane", "seeds": 10}, {"code": "golay", "seeds": 3, "steps": 1e8}]}
    sweep = Sweep(Plan(write_config(tmp_path, config)), tmp_path)
    small, long = sweep.seeds.values()
    batch, *single = sweep.jobs.batched(sweep.searches())
    assert (list(described(tmp_path / batch.replace(".done", ".json"))["results"]), single) == (small, long)


def test_a_named_profile_beats_the_environment(tmp_path):
    for name in ("named", "other"):
        (tmp_path / name).mkdir()
    command = [*FTSP, "run", "--config", write_config(tmp_path, {"codes": "steane"}), "--profile", "named", "--", "-n"]
    (tmp_path / "named/config.yaml").write_text("cores: 1\ndefault-resources: {chosen: 377}")
    (tmp_path / "other/config.yaml").write_text("cores: 1\nset-resources: {synthesize: {other: 577}}")
    environment = os.environ | {"SNAKEMAKE_PROFILE": str(tmp_path / "other")}
    shown = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True).stdout
    assert ("chosen=377" in shown, "other=577" in shown) == (True, False)


@pytest.mark.slow
def test_a_home_that_cannot_be_written_is_no_obstacle(clone):
    """Not even root can write below a file."""
    kernels = os.environ.get("FTSP_CACHE") or str(user_cache_path("ftsp"))
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "MPL"))}
    environment |= {"HOME": str(clone / "my.yaml/home"), "FTSP_CACHE": kernels}
    command = [*FTSP, "run", "--config", clone / "my.yaml", "--out", clone / "out", "--", "--forcerun", "figure"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr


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
    states = {line.split("\t")[0]: line for line in lines}
    stored = [path.relative_to(clone / "out").as_posix() for path in clone.glob("out/store/*/**/*") if path.is_file()]
    assert [name for name in stored if "no update" not in states[name]] == []
    assert {"tables/rates.csv", "index.html"} <= states.keys()


@pytest.mark.slow
def test_the_report_holds_the_figures_and_tables(clone):
    assert start(clone, SMALL, "--report", clone / "report.html").returncode == 0
    report = (clone / "report.html").read_text(encoding="utf-8")
    assert all(name in report for name in ("rates-steane-zero-paper.", "circuits.csv"))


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
    assert slow_work(planned(clone, fewer)) == {}


def test_a_run_that_stops_at_the_circuits_counts_no_earlier_rates(clone):
    assert "1 of 1 circuits certified, 0 rates." in start(clone, SMALL | {"methods": "greedy"}, "circuits").stdout
