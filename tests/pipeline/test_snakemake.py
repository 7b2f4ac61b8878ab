"""The workflow under Snakemake itself, started in both ways."""

import os
import subprocess
import sys

from ftsp._pipeline.session import Session
from tests.pipeline.helpers import ROOT, SMALL, computed, finished_jobs, ftsp, published, run_here, write_config


def test_two_cores_give_the_files_of_one_and_touching_them_repeats_nothing(small_run, tmp_path):
    config, out = write_config(tmp_path, SMALL), tmp_path / "it's {an} $out; folder"
    ran = finished_jobs(ftsp("run", "--config", config, "--out", out, "--", "--cores", 2, cwd=tmp_path))
    assert computed(ran) == {"synthesize": 2, "certify": 2, "sample": 2}
    assert published(out) == published(small_run / "out")
    for path in (config, *out.glob("store/synthesize/*"), *out.glob("store/sample/*")):
        os.utime(path, (4e9, 4e9))
    assert finished_jobs(ftsp("run", "--config", config, "--out", out)) == {}


def test_plain_snakemake_continues_a_fresh_clone_and_writes_a_release(clone):
    config = write_config(clone, SMALL | {"shots": 40_000})
    command = [sys.executable, "-m", "snakemake", "release", "--cores", "2", "--configfile", config]
    done = subprocess.run([*command, "--config", f"out={clone}/out"], cwd=ROOT, capture_output=True, text=True)
    ran = finished_jobs(done)
    assert computed(ran) == {"sample": 2, "release": 1}
    assert "circuits" not in ran
    assert (clone / "out/release.zip").stat().st_size > 0


def test_a_second_run_on_one_folder_is_refused(clone):
    first = Session(clone / "my.yaml", clone / "out")
    first.open()
    second = ftsp("run", "--config", clone / "my.yaml", "--out", clone / "out")
    first.close()
    assert second.returncode == 2
    assert "Another run is using" in second.stderr


def test_prune_keeps_exactly_what_the_config_uses(clone):
    fewer = SMALL | {"methods": "greedy"}
    run_here(clone, fewer)
    assert finished_jobs(ftsp("run", "--config", clone / "my.yaml", "--out", clone / "out", "--", "prune")) == {
        "prune": 1
    }
    assert len(list(clone.glob("out/store/*/*"))) == 3
    assert run_here(clone, fewer) == {}


def test_a_run_that_stops_at_the_circuits_counts_no_earlier_rates(clone):
    config = write_config(clone, SMALL | {"methods": "greedy"})
    done = ftsp("run", "--config", config, "--out", clone / "out", "--", "circuits")
    assert done.stdout.startswith("1 of 1 circuits certified, 0 rates.")
